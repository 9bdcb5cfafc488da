"""Rounds of cuts at the points of a first-order method, for programs where the simplex is slow.

Neither the search for a cut nor the bound needs an optimum, so a round takes a few hundred passes
over the rows. Its point also lies inside the optimal face and not at a corner, so that one round
does what would take the simplex many. Any duals will do, since the bound is worked out in integers.
"""

from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.options import Options
from corehit.oracles.first_order import FirstOrderSolver
from corehit.oracles.rows import Floats
from corehit.reasoning.cuts.progress import Progress
from corehit.reasoning.cuts.separation import Separator
from corehit.reasoning.duals import DualBound
from corehit.reasoning.linear_program import LinearProgram


class FirstOrderRounds:
    def __init__(self, program: LinearProgram, options: Options) -> None:
        self._program, self._ledger, self._options = program, program.ledger, options
        self._separator = Separator(options)
        self.values: Floats = np.zeros(0)
        """The last point. It may break rows a little."""
        self._duals: Floats = np.zeros(0)
        self._solver: FirstOrderSolver | None = None
        self._lp = program.lp

    def run(self) -> Iterator[None]:
        """Raise the lower bound until it stalls. The program keeps the cuts if they pay."""
        program, ledger = self._program, self._ledger
        progress, best = Progress(program), 0.0
        while not ledger.closed:
            cost = self._solve()
            is_near = cost - best <= tuning.SETTLED_GAIN_SHARE * cost
            best = max(best, cost)
            self._age_rows(tuning.FIRST_ORDER_CUT_AGE)
            rows = len(program.rows)
            program.add_broken_rows(self.values)
            if progress.costs or (is_near and 2 * (len(program.rows) - rows) < len(self.values)):
                progress.record(best)
                if progress.has_stalled():
                    self._age_rows(0)
                    progress.settle()
                    return
                program.add_cuts(self._separator.separate(program, self._snapped(), False))
            yield
            ledger.sync()

    def _solve(self) -> float:
        """From the last point. Returns the bound, in HiGHS's units."""
        program, ledger = self._program, self._ledger
        program.add_facts(lazily=True)
        rows, columns = len(program.rows), len(program.terms)
        solver = self._current_solver()
        pass_work = 1 + (len(program.rows.columns) + 4 * (rows + columns)) // 20
        passes = int(
            np.clip(tuning.FIRST_ORDER_ROUND_WORK // pass_work, *tuning.FIRST_ORDER_ROUND_PASSES)
        )
        for _ in range(passes // tuning.FIRST_ORDER_RESTART_PASSES):
            solver.advance(tuning.FIRST_ORDER_RESTART_PASSES)
        ledger.work += (passes + 50) * pass_work
        ledger.stats["rough_duals"] += 1
        self.values, self._duals = solver.values, solver.duals
        bound = DualBound(program, self._duals)
        bound.raise_lower_bound()
        if self._options.uses("reduced_cost_fixing"):
            bound.share_fixings()
        return bound.cost

    def _current_solver(self) -> FirstOrderSolver:
        """The last one if the program is the same, since a new one has its steps to find again."""
        lp = self._program.lp
        if not self._solver or any(a is not b for a, b in zip(lp, self._lp, strict=True)):
            self._solver, self._lp = FirstOrderSolver(lp), lp
            values, duals = _padded(self.values, len(lp.costs)), _padded(self._duals, len(lp.least))
            self._solver.start_at(values, duals)
        return self._solver

    def _age_rows(self, most_cut_age: int) -> None:
        program = self._program
        duals = _padded(self._duals, len(program.rows))
        is_idle = (duals <= 0) & (program.rows.slacks(self.values) > tuning.IDLE_SLACK)
        self._duals = duals[program.age_rows(is_idle, most_cut_age)]

    def _snapped(self) -> Floats:
        nearest = np.round(self.values)
        return np.where(
            np.abs(self.values - nearest) < tuning.SNAPPED_DISTANCE, nearest, self.values
        )


def _padded(numbers: Floats, size: int) -> Floats:
    return np.pad(numbers, (0, size - len(numbers)))
