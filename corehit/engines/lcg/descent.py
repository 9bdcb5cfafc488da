"""The complete search. All that it learns holds in every solution cheaper than the upper bound.

It decides as the best solution does. While better ones come easily it asks for longer and longer
steps, so that a wide range of costs takes few. While none comes, it also tries the integers in
their order, unless they are starts, and saved phases. Probing assumes a cost just above the lower
bound, and raises that if there is no such solution.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.base.options import Options
from corehit.cdcl.lcg.state import INFINITY
from corehit.engines.lcg.objective import CostSolver
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, Solution, fixed_literals


class Descent:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self.solver, self._ledger = CostSolver(ledger, options), ledger
        self.solver.prefer(np.array(ledger.hint, np.int32))
        if ledger.hint:
            self.solver.theory.status.dive_conflicts = 0
        self.probing_share = tuning.LCG_PROBING_SHARE
        self._followed: Solution | None = None
        self._facts_seen = self._shared = self._idle_slices = 0
        self._step = self._probe_step = 1
        self._probe_work = tuning.LCG_SLICE_WORK // 8

    def improve(self) -> int:
        """Returns the kernel's steps, as `probe` does."""
        ledger = self._ledger
        self._take_news()
        self._step = min(self._step, max(1, (ledger.upper_bound - ledger.lower_bound) // 2))
        if self._step > 1:
            outcome = self._try(ledger.upper_bound - self._step, self.solver.easy_work)
        else:
            outcome = self._try(None, max(tuning.LCG_SLICE_WORK, self.solver.easy_work))
        steps = self.solver.take_steps()
        is_easy = outcome and ledger.incumbent and steps < self.solver.easy_work
        self._step = 2 * self._step if is_easy else max(1, self._step // 2)
        self._idle_slices = 0 if outcome else self._idle_slices + 1
        if ledger.incumbent and self._idle_slices % tuning.LCG_PHASE_SLICES == 0:
            way = self._idle_slices // tuning.LCG_PHASE_SLICES % 4
            self.solver.follow(ledger.incumbent, is_fixed=way != 3)
            if way == 1 and not self.solver.theory.status.start_count:
                self.solver.theory.status.dive_conflicts = INFINITY
        return steps

    def probe(self) -> int:
        ledger = self._ledger
        self._take_news()
        step = min(self._probe_step, max(1, (ledger.upper_bound - ledger.lower_bound) // 2))
        outcome = self._try(ledger.lower_bound + step - 1, self._probe_work)
        self._probe_step = 2 * step if outcome is False else max(1, step // 2)
        if outcome is None:
            self._probe_work = min(self._probe_work * 3 // 2, 4 * tuning.LCG_SLICE_WORK)
            self.probing_share = max(0.9 * self.probing_share, tuning.LCG_PROBING_SHARE / 8)
        else:
            self.probing_share = min(1.2 * self.probing_share, 4 * tuning.LCG_PROBING_SHARE)
        ledger.stats["probed_bounds"] += outcome is False
        return self.solver.take_steps()

    def _try(self, most: int | None, work: int) -> bool | None:
        """For a solution that costs at most so much, or is just better."""
        ledger, solver = self._ledger, self.solver
        assumptions = []
        if most is not None and most < ledger.upper_bound - 1 and solver.propagate([]):
            if most < solver.least_cost:
                ledger.raise_lower_bound(solver.least_cost)
                return False
            if most < -solver.theory.views[2 * solver.cost + 1].bound:
                assumptions = [solver.literal_for(-solver.cost, -most)]
        outcome = solver.solve(assumptions, work)
        if outcome:
            ledger.share(solver.solution())
        elif outcome is False:
            is_assumed = most is not None and len(solver.core)
            ledger.raise_lower_bound(most + 1 if is_assumed else ledger.upper_bound)  # type: ignore[operator]
        self._report()
        return outcome

    def _take_news(self) -> None:
        ledger, solver = self._ledger, self.solver
        if units := fixed_literals(ledger.facts_since(self._facts_seen)):
            solver.add_lemmas(Clauses.from_matrix(np.array(units)[:, None]))
        self._facts_seen = ledger.fact_count
        if ledger.incumbent is not self._followed and ledger.incumbent:
            self._followed, self._idle_slices = ledger.incumbent, 0
            solver.limit_cost(ledger.upper_bound - 1)
            solver.follow(ledger.incumbent)
            if solver.propagate([]):
                ledger.raise_lower_bound(solver.least_cost)

    def _report(self) -> None:
        """Of the literals that are fixed, only those that an LP can use are shared."""
        ledger, solver = self._ledger, self.solver
        fixed, self._shared = solver.trail[self._shared : solver.root_size], solver.root_size
        if not (ledger.closed or len(ledger.problem.constraints.domains)):
            for literal in fixed[np.abs(fixed) <= ledger.problem.variable_count].tolist():
                ledger.share(Core((literal,)))
        self._facts_seen = ledger.fact_count  # No other engine's come in between.
        ledger.stats["lcg_conflicts"] = int(solver.state.status.conflicts)
        ledger.stats["lcg_implications"] = int(solver.theory.status.implications)
        ledger.stats["lcg_explanations"] = int(solver.theory.status.explanations)
