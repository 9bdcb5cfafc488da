"""Reliability branching (Achterberg, Koch and Martin, Operations Research Letters 2005).

Branch on the column whose two sides both lift the bound most. What a side gains is known from
earlier branchings, or else tried for a few simplex steps. The choice cannot affect an answer.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from corehit.base.clauses import Indices
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import Floats
from corehit.reasoning.linear_program import LinearProgram

ZERO = 1e-6
CANDIDATES, STEPS = 10, 40
"""Columns tried at one node, and simplex steps for each side. More gives smaller trees, slowly."""
LEANING = 0.3
"""A column above this value is paid first."""
STEEPNESS = 4
"""A subtree's size is taken to grow as this power of the gap that it has left."""

LookAhead = Callable[[int, int], Relaxation | None]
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
        self._gains, self._counts = np.zeros((2, 0)), np.zeros((2, 0))
        """For each side of each column: the sum of its gains for a whole step, and their number."""

    def choose(self, relaxation: Relaxation, look_ahead: LookAhead) -> tuple[Branch, Branch, float]:
        """The side to search first, the other, and the first one's share of the node."""
        if (more := len(relaxation.values) - self._gains.shape[1]) > 0:
            self._gains, self._counts = (
                np.pad(table, ((0, 0), (0, more))) for table in (self._gains, self._counts)
            )
        places = fractional(relaxation.values)
        ranked = places[np.argsort(-self._expected(places, relaxation).prod(axis=0))[:CANDIDATES]]
        for place in ranked[self._counts[:, ranked].min(axis=0) == 0].tolist():
            for branch, other in _pairs(place, relaxation):
                if self._is_hopeless(branch, look_ahead(branch.column, STEPS)):
                    return branch, other, 0.0
        gains = self._expected(places, relaxation)
        best = int(gains.prod(axis=0).argmax())
        side = int(relaxation.values[places[best]] > LEANING)
        gap = max(ZERO, self._program.cutoff - relaxation.cost)
        sizes = np.maximum(1 - gains[:, best] / gap, 0.01) ** STEEPNESS
        return *_pairs(int(places[best]), relaxation)[side], float(sizes[side] / sizes.sum())

    def hear(self, branch: Branch, relaxation: Relaxation | None) -> None:
        cost = min(relaxation.cost if relaxation else np.inf, self._program.cutoff)
        cell = int(branch.column > 0), abs(branch.column) - 1
        self._gains[cell] += max(0, cost - branch.parent_cost) / max(branch.distance, 1e-3)
        self._counts[cell] += 1

    def _is_hopeless(self, branch: Branch, relaxation: Relaxation | None) -> bool:
        self.hear(branch, relaxation)
        return relaxation is None or relaxation.cost > self._program.cutoff

    def _expected(self, places: Indices, relaxation: Relaxation) -> Floats:
        """A side that was never taken is thought to gain what the others do."""
        mean = self._gains.sum(axis=1) / np.maximum(self._counts.sum(axis=1), 1) + ZERO
        counts, values = self._counts[:, places], relaxation.values[places]
        rates = np.where(counts, self._gains[:, places] / np.maximum(counts, 1), mean[:, None])
        gains: Floats = np.maximum(rates * [values, 1 - values], ZERO)
        return gains


def _pairs(place: int, relaxation: Relaxation) -> list[tuple[Branch, Branch]]:
    value = float(relaxation.values[place])
    down = Branch(-place - 1, value, relaxation.cost)
    up = Branch(place + 1, 1 - value, relaxation.cost)
    return [(down, up), (up, down)]
