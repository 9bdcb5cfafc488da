"""Mixed-integer rounding of a sum of rows, in integers (Gomory, 1960).

A row's slack is a whole number, so a sum of rows with whole multipliers is an equation
sum(a z) = b over whole z >= 0: the slacks, and each column or its complement. Take remainders f of
the a, and r of b, modulo any divisor D. Then sum(min(f (D - r), (D - f) r) z) >= r (D - r). That
holds whatever the multipliers, the divisor and the choice of complements are.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices, Mask, starts_of, totals
from corehit.oracles.rows import Floats, Rows

LARGEST_SUM = 2.0**61


@dataclass(frozen=True)
class Point:
    """What cuts are to cut off, within the bounds that hold in every cheaper solution."""

    rows: Rows
    lower: Indices
    upper: Indices
    values: Floats
    roundings: list[Rounding] = field(default_factory=list)
    """Those made for it so far."""

    @property
    def nearest(self) -> Indices:
        """The bound from which each column is measured."""
        return np.where(self.values > 0.5, self.upper, self.lower)


@dataclass(frozen=True)
class Sums:
    """Sum i takes `rows[starts[i] : starts[i + 1]]`, and is rounded modulo `divisors[i]`."""

    starts: Indices
    rows: Indices
    multipliers: Indices
    divisors: Indices


@dataclass(frozen=True)
class Rounding:
    """The stages from each sum to its cut, for a certificate."""

    sums: Sums
    summed: Rows
    remainders: Indices
    rounded: Rows
    unfixed: Rows
    divisors: Indices
    cuts: Rows


def round_sums(point: Point, sums: Sums) -> Rows:
    """A cut for each sum, unless its numbers could overflow or it comes out trivial."""
    rows, count, width = point.rows, len(sums.divisors), len(point.values)
    owners = np.repeat(np.arange(count), np.diff(sums.starts))
    sizes = 1 + np.bincount(owners, rows.magnitudes[sums.rows], count)
    is_safe = sizes * sums.divisors.astype(float) ** 2 < LARGEST_SUM
    divisors = np.where(is_safe, sums.divisors, 1)  # That leaves 0 >= 0.
    multipliers = sums.multipliers % divisors[owners]

    lengths = rows.lengths[sums.rows]
    places = np.repeat(rows.starts[sums.rows] - starts_of(lengths)[:-1], lengths)
    places += np.arange(len(places))
    keys = np.repeat(owners, lengths) * width + rows.columns[places]
    keys, targets = np.unique(keys, return_inverse=True)
    cuts, columns = np.divmod(keys, width)
    starts = starts_of(np.bincount(cuts, minlength=count))

    def add_up(factors: Indices) -> tuple[Indices, Indices]:
        left = np.zeros(len(keys), np.int64)
        np.add.at(left, targets, np.repeat(factors, lengths) * rows.coefficients[places])
        return left, totals(factors * rows.least[sums.rows], sums.starts)

    left, right = add_up(multipliers)
    summed, nearest = Rows(starts, columns, left, right), point.nearest[columns]
    remainders = (right - totals(left * nearest, starts)) % divisors

    def rounded(numbers: Indices, of: Indices) -> Indices:
        divisor, remainder = divisors[of], remainders[of]
        own = numbers % divisor
        least: Indices = np.minimum(own * (divisor - remainder), (divisor - own) * remainder)
        return least

    signs = 1 - 2 * nearest
    of_columns = rounded(left * signs, cuts) * signs
    left, right = add_up(rounded(-multipliers, owners))
    right += remainders * (divisors - remainders) + totals(of_columns * nearest, starts)
    whole = Rows(starts, columns, left + of_columns, right)
    unfixed = whole.without_fixed(point.lower, point.upper)
    tight, tight_divisors, is_cut = _tighten(point, unfixed)
    stages = summed, remainders, whole, unfixed, tight_divisors, tight
    point.roundings.append(Rounding(Sums(sums.starts, sums.rows, multipliers, divisors), *stages))
    return tight.select(is_cut)


def _tighten(point: Point, rows: Rows) -> tuple[Rows, Indices, Mask]:
    """With small coefficients: each is a rounding of the row alone. Also gives the divisor of
    each, and whether it says anything."""
    starts, owners = rows.starts, rows.owners
    # Over literals, so that every coefficient is positive. None needs to exceed the right side.
    least = np.maximum(rows.least - totals(np.minimum(rows.coefficients, 0), starts), 0)
    sizes = np.minimum(np.abs(rows.coefficients), least[owners])
    common, largest = np.zeros((2, len(rows)), np.int64)
    np.gcd.at(common, owners, sizes)
    np.maximum.at(largest, owners, sizes)
    is_small = largest // np.maximum(common, 1) <= tuning.CUT_MAX_COEFFICIENT
    divisors = np.maximum(np.where(is_small, common, -(-largest // tuning.CUT_MAX_COEFFICIENT)), 1)
    # A remainder is rounded up, or else taken off both sides, whichever loses less at the point.
    quotients, remainders = np.divmod(sizes, divisors[owners])
    values = point.values[rows.columns]
    truths = np.where(rows.coefficients > 0, values, 1 - values)
    is_down = remainders <= np.maximum(truths, 0.02) * divisors[owners]
    least = -((totals(remainders * is_down, starts) - least) // divisors)
    sizes = quotients + ~is_down
    kept = sizes > 0
    signed = (rows.columns + 1) * np.sign(rows.coefficients)
    tight = Rows.of_signed(starts_of(kept)[starts], signed[kept], sizes[kept], least)
    return tight, divisors, least > 0
