"""Clique cuts (Padberg, Mathematical Programming 1973).

The conflict graph joins two literals if a binary clause forbids that both are true. At most one
literal of a clique is true. The values only choose the clique: its edges are all exact.
"""

import numpy as np

from corehit.base.clauses import Indices, distinct
from corehit.oracles.rows import Rows
from corehit.reasoning.cuts.kernels.cliques import find_cliques
from corehit.reasoning.cuts.kernels.lists import Lists
from corehit.reasoning.cuts.rounding import Point


class ConflictGraph:
    """Node 2c is column c, and node 2c + 1 its opposite."""

    def __init__(self, pairs: Indices) -> None:
        """From binary clauses over signed columns, from 1."""
        pairs = pairs[np.abs(pairs[:, 0]) != np.abs(pairs[:, 1])]
        one, other = (2 * (np.abs(pairs) - 1) + (pairs > 0)).T
        self._size = size = 2 * int(np.abs(pairs).max(initial=0))
        edges = distinct(np.concatenate([one * size + other, other * size + one]))
        self._graph = Lists.of_pairs(*np.divmod(edges, max(size, 1)), size)

    def cuts(self, point: Point, random: np.random.Generator, steps: int) -> tuple[Rows, int]:
        """With the steps that the search took."""
        values = np.column_stack([point.values, 1 - point.values]).ravel()[: self._size]
        values[values < 1e-6] = 0
        seeds = random.permutation(np.flatnonzero(values))
        (starts, nodes), steps = find_cliques(self._graph, values, seeds, steps)
        opposites = (nodes // 2 + 1) * np.where(nodes & 1, 1, -1)
        rows = Rows.of_signed(starts, opposites, np.ones_like(nodes), np.diff(starts) - 1)
        return rows.within(point.lower, point.upper), steps
