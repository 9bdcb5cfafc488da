"""Linear inequalities as flat arrays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Clauses, Indices, Mask, totals


@dataclass(frozen=True, eq=False)
class LinearRows:
    """Row i says that the coefficients of its true literals add up to `least[i]` or more.

    A row has each variable at most once, and the sum of all its coefficients fits in 63 bits.
    """

    terms: Clauses
    coefficients: NDArray[np.int64]
    """Positive, one for each place in `terms.literals`."""
    least: NDArray[np.int64]

    @classmethod
    def empty(cls) -> LinearRows:
        return cls(Clauses.from_lists([]), np.zeros(0, np.int64), np.zeros(0, np.int64))

    @classmethod
    def join(cls, parts: list[LinearRows]) -> LinearRows:
        return cls(
            Clauses.join(part.terms for part in parts),
            np.concatenate([part.coefficients for part in parts]),
            np.concatenate([part.least for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.least)

    def select(self, chosen: Mask) -> LinearRows:
        coefficients = self.coefficients[np.repeat(chosen, self.terms.lengths)]
        return LinearRows(self.terms.select(chosen), coefficients, self.least[chosen])

    def totals(self, table: Indices | Mask) -> Indices:
        """Of each row, by a table of the terms' values."""
        return totals(self.coefficients * table.take(self.terms.literals), self.terms.starts)
