"""Rows that wait outside the program until a solution of it breaks them.

Of the transitivity clauses of a clustering, say, few are ever tight, and the rest only slow each
simplex step. Leaving a row out weakens a bound, and never makes it wrong.
"""

import math

import numpy as np

from corehit.base import tuning
from corehit.oracles.rows import Floats, Rows

TOLERANCE = 1e-4


class RowPool:
    def __init__(self, seed: int, capacity: float = math.inf) -> None:
        """Past so many coefficients, it forgets the rows that have waited longest."""
        self._capacity = capacity
        self._random = np.random.default_rng(seed)
        self._blocks: list[Rows] = []

    @property
    def size(self) -> int:
        """In coefficients."""
        return sum(len(block.columns) for block in self._blocks)

    def add(self, rows: Rows) -> None:
        self._blocks.append(rows)
        if self.size > self._capacity:
            rows = Rows.join(self._blocks)
            self._blocks = [rows.select(rows.starts[-1] - rows.starts[:-1] <= self._capacity)]

    def clear(self) -> None:
        self._blocks = []

    def take_broken(self, values: Floats) -> Rows | None:
        if not self._blocks:
            return None
        rows = Rows.join(self._blocks)
        self._blocks = [rows]
        shortfall = -rows.slacks(values)
        broken = np.flatnonzero(shortfall > TOLERANCE)
        if not len(broken):
            return None
        # Without the noise, ties would fill a batch with rows about the same few columns.
        order = np.argsort(-shortfall[broken] - self._random.random(len(broken)) / 10)
        is_taken = np.zeros(len(rows), np.bool_)
        is_taken[broken[order[: max(tuning.LP_MIN_BATCH_ROWS, len(values))]]] = True
        self._blocks = [rows.select(~is_taken)]
        return rows.select(is_taken)
