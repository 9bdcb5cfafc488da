"""Hitting sets from HiGHS's MIP solver, for weights that are too fine for the exact tree.

By default HiGHS's branch and cut only suggests: its hitting sets lead to cores and solutions, which
are checked. It works in floating point, so its bounds count only if `exact` is turned off.
"""

import math

from corehit.engines.ihs.hitting_set_solver import HittingSetSolver
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import Floats


class BranchAndCut(HittingSetSolver):
    def _search(self, root: Relaxation | None) -> bool:
        program, ledger = self._program, self._ledger
        self._deadline = math.inf  # It has cuts of its own, and so waits for none.
        program.add_facts()
        before = ledger.fact_count, ledger.upper_bound
        found: list[Floats] = []

        def on_solution(values: Floats) -> None:
            found.append(values)
            if self._options.uses("cheap_hitting_sets"):
                self._try_candidate(program, values)

        def should_stop(dual_bound: float) -> bool:
            program.report_dual_bound(dual_bound)
            ledger.sync()
            return ledger.closed or ledger.work > self._deadline

        ledger.stats["branch_and_cuts"] += 1
        outcome = program.branch_and_cut(on_solution, should_stop)
        program.report_outcome(outcome)
        if not isinstance(outcome, bool):
            found.append(outcome)
            self._try_candidate(program, outcome)
        has_grown = sum(map(program.add_broken_rows, found)) > 0
        return has_grown or before != (ledger.fact_count, ledger.upper_bound)
