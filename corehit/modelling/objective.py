"""Weights and ranks as one objective in whole numbers.

A rank's weights are multiplied by more than all later ranks can cost together, so the cheapest
solution is the lexicographically best. Stratification and hardening separate them again.
"""

from dataclasses import dataclass
from typing import Self

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import FormatError
from corehit.base.formula import LOWEST_COST
from corehit.base.weights import (
    MAX_WEIGHT,
    MAX_WEIGHT_SUM,
    exact_weights,
    places_that_fit,
    round_advice,
)
from corehit.modelling.expressions import Sum
from corehit.modelling.statement import Statement


@dataclass(frozen=True)
class Objective:
    weights: dict[int, int]
    """Of each soft rule by its index, times ten to the power of `decimal_places`."""
    decimal_places: int
    multipliers: dict[int, int]
    """By rank."""
    least: dict[int, int]
    """The value from which each sum to minimise is counted."""
    floor: int
    """The cost if every sum had that value, and nothing were broken."""
    warnings: list[str]

    @classmethod
    def of(cls, statement: Statement, round_weights: int | None) -> Self:
        rules = statement.rules
        soft = [index for index, rule in enumerate(rules) if rule.weight is not None]

        def blame(place: int, cause: str) -> FormatError:
            return FormatError(f"{statement.label(soft[place])}: {cause}")

        scaled, places, warnings = exact_weights(
            [rules[index].weight for index in soft], round_weights, blame
        )
        weights = dict(zip(soft, scaled.tolist(), strict=True))
        least, spans = {}, dict.fromkeys(sorted({rules[i].rank for i in soft}, reverse=True), 0)
        heaviest = dict(spans)
        for index, weight in weights.items():
            check_cancelled()
            rule, span, step = rules[index], 1, 1
            if isinstance(rule.body, Sum):
                least[index], greatest = rule.body.extremes
                span = greatest - least[index]
                step = min(span, max(map(abs, rule.body.coefficients), default=0))
            spans[rule.rank] += weight * span
            heaviest[rule.rank] = max(heaviest[rule.rank], weight * step)
        multipliers, total = {}, 0
        for rank, span in spans.items():
            multipliers[rank] = total + 1
            total += (total + 1) * span
            if total > MAX_WEIGHT_SUM:
                break
        floor = sum(
            multipliers.get(rules[i].rank, 0) * weights[i] * low for i, low in least.items()
        )
        if (
            total + max(floor, 0) > MAX_WEIGHT_SUM
            or floor < LOWEST_COST
            or any(multipliers[rank] * weight > MAX_WEIGHT for rank, weight in heaviest.items())
        ):
            fewer = max(places_that_fit(total + abs(floor), places), 0)
            advice = f" {round_advice(fewer // len(spans))}" if places else ""
            raise FormatError(
                "with coefficients, ranks and decimal places multiplied out, the weights pass the "
                "limits of 2^63-1 for one and 2^64-2 for the cost. Use smaller weights, or solve "
                f"the first ranks, require their costs, and add the rest.{advice}"
            )
        return cls(weights, places, multipliers, least, floor, warnings)
