"""Rows that wait outside the program until a solution of it breaks them.

Of the transitivity clauses of a clustering, say, few are ever tight, and the rest only slow each
simplex step. Leaving a row out weakens a bound, and never makes it wrong.
"""

import numpy as np

from corehit.clauses import starts_of
from corehit.oracles.highs import Floats, Rows

TOLERANCE = 1e-4

LEAST_BATCH = 200
"""Rows taken at a time: so many, or as many as there are columns."""


class Pool:
    def __init__(self, rows: Rows, seed: int) -> None:
        self._rows = rows
        self._owners = np.repeat(np.arange(len(rows.least)), np.diff(rows.starts))
        self._is_waiting = np.ones(len(rows.least), np.bool_)
        # Without it, ties would fill a batch with rows about the same few columns.
        self._jitter = np.random.default_rng(seed).random(len(rows.least)) / 10

    def take_broken(self, values: Floats) -> Rows | None:
        rows = self._rows
        sums = np.bincount(self._owners, rows.coefficients * values[rows.columns], len(rows.least))
        shortfall = rows.least - sums
        broken = np.flatnonzero(self._is_waiting & (shortfall > TOLERANCE))
        if not len(broken):
            return None
        order = np.argsort(-shortfall[broken] - self._jitter[broken])
        is_taken = np.zeros(len(sums), np.bool_)
        is_taken[broken[order[: max(LEAST_BATCH, len(values))]]] = True
        self._is_waiting &= ~is_taken
        places = is_taken[self._owners]
        starts = starts_of(np.diff(rows.starts)[is_taken])
        return Rows(starts, rows.columns[places], rows.coefficients[places], rows.least[is_taken])
