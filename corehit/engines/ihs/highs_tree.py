"""Hitting sets from HiGHS's MIP solver, for weights that are too fine for the exact tree.

By default HiGHS's branch and cut only suggests: its hitting sets lead to cores and solutions, which
are checked.
"""

import math

from corehit.engines.ihs.hitting_set_solver import HittingSetSolver
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import Floats
from corehit.reasoning.branch_and_cut import BranchAndCut


class HighsTree(HittingSetSolver):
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

        ledger.stats["branch_and_cuts"] += 1
        solver = BranchAndCut(ledger, self._options, program.highs)
        optimum = solver.run(on_solution, lambda: ledger.work > self._deadline)
        if optimum is not None:
            solver.report_optimum(optimum, program.costs)
            found.append(optimum)
            self._try_candidate(program, optimum)
        has_grown = sum(map(program.add_broken_rows, found)) > 0
        return has_grown or before != (ledger.fact_count, ledger.upper_bound)
