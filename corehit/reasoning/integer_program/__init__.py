"""A linear program over bounded integers, for the searches that move or round whole points."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices, Mask
from corehit.oracles.highs import Highs
from corehit.oracles.rows import Floats, Rows


@dataclass(frozen=True, eq=False)
class IntegerProgram:
    rows: Rows
    lower: Indices
    upper: Indices
    costs: Indices
    constant: int = 0

    @property
    def is_free(self) -> Mask:
        return self.lower < self.upper

    def cost(self, point: Indices) -> int:
        return self.constant + int(self.costs @ point)

    def admits(self, point: Indices) -> bool:
        """Of a point within the bounds."""
        return bool((self.rows.extremes(point, point)[0] >= self.rows.least).all())

    def rounded(self, values: Floats) -> Indices:
        point: Indices = np.clip(np.round(values).astype(np.int64), self.lower, self.upper)
        return point

    def tightened(self) -> IntegerProgram | None:
        """By a few rounds of bound propagation. None if they leave no point."""
        rows, lower, upper = self.rows, self.lower.copy(), self.upper.copy()
        for _ in range(tuning.TIGHTENING_ROUNDS):
            slacks = rows.extremes(lower, upper)[1] - rows.least
            reach = slacks[rows.owners] // np.abs(rows.coefficients)
            places = np.flatnonzero(reach < (upper - lower)[rows.columns])
            columns, reach, rises = (
                rows.columns[places],
                reach[places],
                rows.coefficients[places] > 0,
            )
            least, most = upper[columns] - reach, lower[columns] + reach
            np.maximum.at(lower, columns[rises], least[rises])
            np.minimum.at(upper, columns[~rises], most[~rises])
            if (slacks < 0).any() or (lower > upper).any():
                return None
            if not len(places):
                break
        return replace(self, lower=lower, upper=upper)

    def around(self, point: Indices, is_freed: Mask) -> IntegerProgram:
        """With the other columns fixed at that point."""
        lower, upper = np.where(is_freed, self.lower, point), np.where(is_freed, self.upper, point)
        return replace(self, lower=lower, upper=upper)

    def without_fixed(self) -> IntegerProgram:
        """Over just the free columns, in their order."""
        is_free, rows = self.is_free, self.rows.within(self.lower, self.upper)
        rows = replace(rows, columns=(np.cumsum(is_free) - 1)[rows.columns])
        constant = self.cost(self.lower * ~is_free)
        return IntegerProgram(
            rows, self.lower[is_free], self.upper[is_free], self.costs[is_free], constant
        )

    def with_fixed(self, part: Indices) -> Indices:
        """The whole point, from one of `without_fixed`."""
        point = self.lower.copy()
        point[self.is_free] = part
        return point

    def load_into(self, highs: Highs, unit: float) -> None:
        highs.load(self.costs / unit, self.lower, self.upper, self.rows)
