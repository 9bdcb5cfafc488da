"""Weights and ranks as one objective in whole numbers.

A rank's weights are multiplied by more than all later ranks can cost together, so the cheapest
solution is the lexicographically best. Stratification and hardening part the ranks again.
"""

from dataclasses import dataclass
from typing import Self

from corehit.base.errors import FormatError
from corehit.base.weights import MAX_WEIGHT, exact_weights
from corehit.modelling.expressions import Sum
from corehit.modelling.statement import Statement


@dataclass(frozen=True)
class Prices:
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
        for index, weight in weights.items():
            rule, span = rules[index], 1
            if isinstance(rule.body, Sum):
                least[index], greatest = rule.body.extremes
                span = greatest - least[index]
            spans[rule.rank] += weight * span
        multipliers, total = {}, 0
        for rank, span in spans.items():
            multipliers[rank] = total + 1
            total += (total + 1) * span
        floor = sum(multipliers[rules[i].rank] * weights[i] * low for i, low in least.items())
        if total + abs(floor) > MAX_WEIGHT:
            raise FormatError(
                "with its ranks and decimal places multiplied out, the cost can pass 2^63-1. Use "
                "smaller weights, or solve the first ranks, require their costs, and add the rest."
            )
        return cls(weights, places, multipliers, least, floor, warnings)
