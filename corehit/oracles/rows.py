"""Rows of the form Ax >= r with whole coefficients.

Proofs use the integers. Either simplex is given each row divided by its scale, in floating point.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Indices, Mask, starts_of, totals

Floats = NDArray[np.float64]
NO_INDICES = np.zeros(0, np.int64)

SCALED_BITS = 14
"""Of a scaled coefficient. With more, a simplex's tolerances come close to its rounding errors."""


@dataclass(frozen=True, eq=False)
class Rows:
    starts: Indices
    columns: Indices
    coefficients: Indices
    least: Indices
    """The right-hand sides."""

    @classmethod
    def of_signed(
        cls, starts: Indices, signed: Indices, coefficients: Indices, least: Indices
    ) -> Rows:
        """Over columns from 1. The opposite of x is 1 - x, whose constant moves to the right."""
        constants = totals(coefficients * (signed < 0), starts)
        return cls(starts, np.abs(signed) - 1, coefficients * np.sign(signed), least - constants)

    @classmethod
    def join(cls, blocks: Sequence[Rows]) -> Rows:
        if len(blocks) == 1:
            return blocks[0]
        lengths, columns, coefficients, least = (
            np.concatenate([NO_INDICES, *(getattr(block, part) for block in blocks)])
            for part in ("lengths", "columns", "coefficients", "least")
        )
        return cls(starts_of(lengths), columns, coefficients, least)

    def __deepcopy__(self, _: object) -> Rows:
        return self  # They never change, and can be many.

    def __len__(self) -> int:
        return len(self.least)

    @cached_property
    def lengths(self) -> Indices:
        return np.diff(self.starts)

    @cached_property
    def owners(self) -> Indices:
        return np.repeat(np.arange(len(self)), self.lengths)

    @cached_property
    def magnitudes(self) -> Floats:
        """For each row, the sum of the sizes of all its numbers."""
        return np.abs(self.least) + np.bincount(self.owners, np.abs(self.coefficients), len(self))

    @cached_property
    def scales(self) -> Floats:
        """A power of 2 for each row: 1 unless it has a large coefficient."""
        sizes, largest = np.abs(self.coefficients), np.zeros(len(self), np.int64)
        if sizes.max(initial=0) >> SCALED_BITS:
            np.maximum.at(largest, self.owners, sizes)
        scales: Floats = np.ldexp(1.0, np.frexp(largest >> SCALED_BITS)[1])
        return scales

    @cached_property
    def scaled(self) -> tuple[Floats, Floats]:
        """The coefficients and the right-hand sides."""
        return self.coefficients / np.repeat(self.scales, self.lengths), self.least / self.scales

    def entries(self, row: int) -> list[tuple[int, int]]:
        """Each column with its coefficient."""
        span = slice(self.starts[row], self.starts[row + 1])
        return [*zip(self.columns[span].tolist(), self.coefficients[span].tolist(), strict=True)]

    def slacks(self, values: Floats) -> Floats:
        """Of the scaled rows."""
        return (self.sums(values) - self.least) / self.scales

    def sums(self, values: Floats) -> Floats:
        products = self.coefficients * values.take(self.columns)
        return np.asarray(np.bincount(self.owners, products, len(self)), np.float64)

    def extremes(self, lower: Indices, upper: Indices) -> tuple[Indices, Indices]:
        """The least and the most that each row adds up to within those bounds."""
        ends = self.coefficients * lower[self.columns], self.coefficients * upper[self.columns]
        return totals(np.minimum(*ends), self.starts), totals(np.maximum(*ends), self.starts)

    def plus(self, other: Rows) -> Rows:
        """Row by row, and merged."""
        both, order = Rows.join([self, other]), np.concatenate([self.owners, other.owners])
        places = np.argsort(order, kind="stable")
        starts, least = self.starts + other.starts, self.least + other.least
        return Rows(starts, both.columns[places], both.coefficients[places], least).merged()

    def merged(self) -> Rows:
        """With one entry for each column of a row, in order, and none that is zero."""
        keys = self.owners << 32 | self.columns
        order = np.argsort(keys, kind="stable")
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        sums = totals(self.coefficients[order], np.append(firsts, len(keys)))
        kept = order[firsts[sums != 0]]
        starts = starts_of(np.bincount(self.owners[kept], minlength=len(self)))
        return Rows(starts, self.columns[kept], sums[sums != 0], self.least)

    def select(self, chosen: Mask) -> Rows:
        places = np.repeat(chosen, self.lengths)
        starts = starts_of(self.lengths[chosen])
        return Rows(starts, self.columns[places], self.coefficients[places], self.least[chosen])

    def within(self, lower: Indices, upper: Indices) -> Rows:
        """Without the columns that these bounds fix, and without the rows that then always hold."""
        rest = self.without_fixed(lower, upper)
        return rest.select(rest.extremes(lower, upper)[0] < rest.least)

    def without_fixed(self, lower: Indices, upper: Indices) -> Rows:
        is_free = (lower < upper).take(self.columns)
        fixed = np.where(lower < upper, 0, lower).take(self.columns)
        least = self.least - totals(self.coefficients * fixed, self.starts)
        starts = starts_of(is_free)[self.starts]
        return Rows(starts, self.columns[is_free], self.coefficients[is_free], least)


def dot(values: Floats, factors: NDArray[np.number]) -> float:
    """Not by `@`: on long vectors that wakes BLAS's threads, which then spin on the other cores."""
    return float((values * factors).sum())
