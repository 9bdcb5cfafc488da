"""Reliability branching (Achterberg, Koch and Martin, Operations Research Letters 2005).

Branch on the column whose two sides both lift the bound most. That is estimated by pseudocosts from
earlier branchings, or else by strong branching. The choice cannot affect an answer.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import Floats
from corehit.reasoning.linear_program import LinearProgram

ZERO = 1e-6

StrongBranch = Callable[[int, int], Relaxation | None]
"""Solves a node with one more signed column, for so many steps."""


@dataclass(frozen=True)
class Branch:
    column: int
    """Signed, and from 1."""
    distance: float
    """How far it moves that column from the parent's point."""
    parent_cost: float


def fractional(values: Floats) -> Indices:
    return np.flatnonzero(np.abs(values - np.round(values)) > ZERO)


class Brancher:
    def __init__(self, program: LinearProgram) -> None:
        self._program = program
        self._pseudocosts, self._counts = np.zeros((2, 0)), np.zeros((2, 0))
        """For each side of each column: its bound increases per unit, summed, and their number."""

    def choose(
        self, relaxation: Relaxation, strong_branch: StrongBranch
    ) -> tuple[Branch, Branch, float]:
        """The side to search first, the other, and the first one's share of the node."""
        if (more := len(relaxation.values) - self._pseudocosts.shape[1]) > 0:
            self._pseudocosts, self._counts = (
                np.pad(table, ((0, 0), (0, more))) for table in (self._pseudocosts, self._counts)
            )
        places = fractional(relaxation.values)
        ranked = places[
            np.argsort(-self._expected(places, relaxation).prod(axis=0))[
                : tuning.STRONG_BRANCHING_COLUMNS
            ]
        ]
        for place in ranked[self._counts[:, ranked].min(axis=0) == 0].tolist():
            for branch, other in _pairs(place, relaxation):
                if self._is_hopeless(
                    branch, strong_branch(branch.column, tuning.STRONG_BRANCHING_STEPS)
                ):
                    return branch, other, 0.0
        increases = self._expected(places, relaxation)
        best = int(increases.prod(axis=0).argmax())
        side = int(relaxation.values[places[best]] > tuning.BRANCH_UP_VALUE)
        gap = max(ZERO, self._program.cutoff - relaxation.cost)
        sizes = np.maximum(1 - increases[:, best] / gap, 0.01) ** tuning.SUBTREE_SIZE_EXPONENT
        return *_pairs(int(places[best]), relaxation)[side], float(sizes[side] / sizes.sum())

    def update(self, branch: Branch, relaxation: Relaxation | None) -> None:
        cost = min(relaxation.cost if relaxation else np.inf, self._program.cutoff)
        cell = int(branch.column > 0), abs(branch.column) - 1
        self._pseudocosts[cell] += max(0, cost - branch.parent_cost) / max(branch.distance, 1e-3)
        self._counts[cell] += 1

    def _is_hopeless(self, branch: Branch, relaxation: Relaxation | None) -> bool:
        self.update(branch, relaxation)
        return relaxation is None or relaxation.cost > self._program.cutoff

    def _expected(self, places: Indices, relaxation: Relaxation) -> Floats:
        """A side that was never taken gets the mean pseudocost."""
        mean = self._pseudocosts.sum(axis=1) / np.maximum(self._counts.sum(axis=1), 1) + ZERO
        counts, values = self._counts[:, places], relaxation.values[places]
        rates = np.where(
            counts, self._pseudocosts[:, places] / np.maximum(counts, 1), mean[:, None]
        )
        increases: Floats = np.maximum(rates * [values, 1 - values], ZERO)
        return increases


def _pairs(place: int, relaxation: Relaxation) -> list[tuple[Branch, Branch]]:
    value = float(relaxation.values[place])
    down = Branch(-place - 1, value, relaxation.cost)
    up = Branch(place + 1, 1 - value, relaxation.cost)
    return [(down, up), (up, down)]
