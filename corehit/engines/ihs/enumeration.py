"""Closing a node with few rows by trying every point that its reduced costs allow.

A point costs at least the dual bound, plus the reduced cost of each column that is off its cheaper
value. So within a narrow gap only small sets of columns can be off, and machine code tries millions
of those while the tree would solve a hundred LPs (Vimont, Boussier and Vasquez, 2008). It is all in
integers, and rounding the reduced costs down only lets more sets in.
"""

import numpy as np

from corehit.base import tuning
from corehit.engines.ihs.subsets import cheapest_set, new_table
from corehit.oracles.rows import Floats
from corehit.reasoning.duals import DualBound
from corehit.reasoning.linear_program import LinearProgram

FINE_STEPS, COARSE_STEPS = 1 << 20, 256
"""Into which the gap is divided: for the search, and to count its sets ahead."""


class Enumeration:
    def __init__(self, program: LinearProgram, bound: DualBound) -> None:
        self._program = program
        self._start, columns, prices = bound.deviations(FINE_STEPS)
        order = np.argsort(-prices, kind="stable")
        self._columns, self._prices = columns[order], prices[order]

    @property
    def is_short(self) -> bool:
        most = tuning.ENUMERATION_MAX_STEPS / (
            len(self._program.rows) + tuning.ENUMERATION_SET_STEPS
        )
        counts = np.ones(COARSE_STEPS + 1)
        """Of the sets within each price."""
        for price in (self._prices[::-1] * COARSE_STEPS // FINE_STEPS).tolist():
            counts[price:] += counts[: len(counts) - price]
            if counts[-1] > most:
                return False
        return True

    def cheapest_point(self) -> Floats | None:
        """Within the program's rows, bounds and limit."""
        program, columns, start = self._program, self._columns, self._start
        rows, weights = program.rows, program.ledger.problem.weights.astype(np.int64)
        places = np.full(len(start), len(columns))
        places[columns] = np.arange(len(columns))
        # The last row says that the cost is below the limit.
        effects = np.zeros((len(columns) + 1, len(rows) + 1), np.int64)
        np.add.at(effects, (places[rows.columns], rows.owners), rows.coefficients)
        effects[places[: len(weights)], -1] = -weights
        effects = effects[:-1] * (1 - 2 * start[columns, None])
        point, slacks = start.astype(np.float64), rows.extremes(start, start)[0] - rows.least
        slacks = np.append(slacks, program.limit - 1 - program.cost(point))
        table = new_table(self._prices, effects, slacks)
        size, sets = cheapest_set.compiled(table, FINE_STEPS)
        steps = sets * (len(rows) + tuning.ENUMERATION_SET_STEPS)
        program.ledger.work += tuning.NODE_WORK + steps // tuning.ENUMERATION_STEPS_PER_WORK
        program.ledger.stats["enumerations"] += 1
        flipped = columns[table.best[: max(size, 0)]]
        point[flipped] = 1 - point[flipped]
        return point if size >= 0 else None
