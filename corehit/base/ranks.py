"""One cost as a cost for each rank.

A rank's multiplier is more than all later ranks can add together, so a cost is a number in a mixed
radix, with a digit for each rank. The optimum is not below the lower bound, so its digits are not
lexicographically below the bound's. That bounds its first digit, and a later one only where all
digits before it are known: where the two bounds agree on them.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from corehit.base.formula import unscale
from corehit.base.result import Bounds, RankBounds


class RankScale(NamedTuple):
    rank: int
    multiplier: int
    least: int
    greatest: int
    """What the rank can cost, times ten to the power of the decimal places."""


def split_by_rank(
    bounds: Bounds, scales: Sequence[RankScale], decimal_places: int
) -> list[RankBounds]:
    """The scales are in the order of their ranks."""
    floor = sum(scale.multiplier * scale.least for scale in scales)
    lower, upper = (
        max(ceil(Fraction(bound or 0) * 10**decimal_places) - floor, 0)
        for bound in (bounds.lower_bound, bounds.upper_bound)
    )
    ranks, is_solved = [], bounds.upper_bound is not None
    for rank, multiplier, least, greatest in scales:
        (low, lower), (high, upper) = divmod(lower, multiplier), divmod(upper, multiplier)
        if not (is_solved and low == high):
            lower = 0
        ranks.append(
            RankBounds(
                rank=rank,
                lower_bound=unscale(min(least + low, greatest), decimal_places),
                upper_bound=unscale(least + high, decimal_places) if is_solved else None,
            )
        )
    return ranks
