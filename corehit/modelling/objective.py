"""Weights and ranks as one objective in whole numbers.

A rank's weights are multiplied by more than all later ranks can cost together, so the cheapest
solution is the lexicographically best. Stratification and hardening separate them again.
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import FormatError
from corehit.base.formula import LOWEST_COST
from corehit.base.ranks import RankScale
from corehit.base.weights import (
    MAX_WEIGHT,
    MAX_WEIGHT_SUM,
    exact_weights,
    places_that_fit,
    round_advice,
)
from corehit.modelling.statement import Statement
from corehit.modelling.sums import Sum

TOO_HEAVY = (
    "with coefficients, ranks and decimal places multiplied out, the weights pass the limits of "
    "2^63-1 for one and 2^64-2 for the cost. Use smaller weights or ranges, or solve the first "
    "ranks, require their costs, and add the rest."
)


@dataclass(frozen=True)
class Objective:
    weights: dict[int, int]
    """Of each soft rule by its index, times ten to the power of `decimal_places`."""
    decimal_places: int
    multipliers: dict[int, int]
    """By rank."""
    scales: list[RankScale]
    """For `split_by_rank`."""
    sums: dict[int, Sum]
    """Each sum to minimise, after any rounding. Its weight is for each unit of its numerator."""
    floor: int
    """The cost if every sum had its least value, and nothing were broken."""
    warnings: list[str]

    @classmethod
    def of(cls, statement: Statement, round_weights: int | None) -> Self:
        rules, soft = statement.rules, list(statement.rules.weights)

        def blame(place: int, cause: str) -> FormatError:
            return FormatError(f"{statement.label(soft[place])}: {cause}")

        scaled, places, warnings = exact_weights(rules.weights.values(), round_weights, blame)
        sums = {index: body for index, body in rules.others.items() if isinstance(body, Sum)}
        if round_weights is not None:
            warnings += _round(sums, round_weights)
        more_places = _decimal_places(statement, sums)
        weights = dict(zip(soft, scaled.tolist(), strict=True))
        if more_places:
            weights = {index: weight * 10**more_places for index, weight in weights.items()}
            weights |= {index: weights[index] // sums[index].denominator for index in sums}
        factors_rounded, places = max(1, bool(places) + bool(more_places)), places + more_places
        least, spans, heaviest = _extents(weights, rules.ranks, sums)
        multipliers, total = {}, 0
        for rank, span in spans.items():
            multipliers[rank] = total + 1
            total += (total + 1) * span
            if total > MAX_WEIGHT_SUM:
                break
        floor = sum(multipliers.get(rank, 0) * low for rank, low in least.items())
        if (
            total + max(floor, 0) > MAX_WEIGHT_SUM
            or floor < LOWEST_COST
            or any(multipliers[rank] * weight > MAX_WEIGHT for rank, weight in heaviest.items())
        ):
            fewer = max(places_that_fit(total + abs(floor), places), 0)
            advice = f" {round_advice(fewer // len(spans) // factors_rounded)}" if places else ""
            raise FormatError(TOO_HEAVY + advice)
        scales = [
            RankScale(r, multipliers[r], least[r], least[r] + spans[r]) for r in sorted(spans)
        ]
        return cls(weights, places, multipliers, scales, sums, floor, warnings)


def _extents(
    weights: dict[int, int], ranks: dict[int, int], sums: dict[int, Sum]
) -> tuple[dict[int, int], dict[int, int], dict[int, int]]:
    """By rank, the last first: its least cost, how much more it can be, and its heaviest step."""
    by_rank = defaultdict[int, list[int]](list)
    for rank, weight in zip(
        ranks.values(), (weights | dict.fromkeys(sums, 0)).values(), strict=True
    ):
        by_rank[rank].append(weight)
    spans = {rank: sum(by_rank[rank]) for rank in sorted(by_rank, reverse=True)}
    least, heaviest = dict.fromkeys(spans, 0), {rank: max(by_rank[rank]) for rank in spans}
    for index, total in sums.items():
        check_cancelled()
        rank, weight, (low, high) = ranks[index], weights[index], total.extremes
        step = min(high - low, max(map(abs, total.coefficients), default=0))
        least[rank] += weight * low
        spans[rank] += weight * (high - low)
        heaviest[rank] = max(heaviest[rank], weight * step)
    return least, spans, heaviest


def checked_weights(weights: list[int]) -> list[int]:
    """Of soft clauses, which can weigh more together than any solution costs."""
    if max(weights, default=0) > MAX_WEIGHT or sum(weights) > MAX_WEIGHT_SUM:
        raise FormatError(TOO_HEAVY)
    return weights


def _round(sums: dict[int, Sum], places: int) -> list[str]:
    """In place. Returns a warning if that changed any."""
    finer = [index for index, total in sums.items() if 10**places % total.denominator]
    for index in finer:
        check_cancelled()
        total = sums[index]
        exact = (
            Fraction(each, total.denominator) for each in [total.constant, *total.coefficients]
        )
        constant, *coefficients = (round(each, places) for each in exact)
        sums[index] = Sum(coefficients, total.terms, constant)
    warning = (
        f"The coefficients of {len(finer)} objectives were rounded to {places} decimal places; "
        "the costs and bounds are those of the rounded sums."
    )
    return [warning] if finer else []


def _decimal_places(statement: Statement, sums: dict[int, Sum]) -> int:
    places = 0
    for index, total in sums.items():
        while 10**places % total.denominator:
            if places > total.denominator.bit_length():
                cause = f"a coefficient is no finite decimal. {round_advice(6)}"
                raise FormatError(f"{statement.label(index)}: {cause}")
            places += 1
    return places
