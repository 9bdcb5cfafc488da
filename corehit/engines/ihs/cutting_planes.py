"""Rounds of cuts at the root, for as long as they close the gap. See `cuts` for why they hold."""

import math

from corehit.base.options import Options
from corehit.engines.ihs.cuts.separation import KINDS, Separator
from corehit.engines.ihs.relaxation import HittingSetRelaxation

# Tuned
FIRST_CUTS_WORK = 5_000_000  # Before the first round. More spares more easy formulas.
CUT_MAX_AGE = 2  # Rounds for which a cut may be idle. More makes LPs large, and fewer.
TRIAL_ROUNDS = 3  # Over which progress is judged at first. More outlasts longer plateaus.
KEPT_GAP_SHARE = 0.03  # That cuts must close, or they are dropped. Less slows more trees down.
KEPT_GAP_SHARE_PER_DOUBLING = 0.12  # Of the program's entries, on top of that.
STALLED_GAP_SHARE = 0.005  # Closed in a round, on average. Less gives smaller trees, later.
RETRY_WORK_RATIO = 8  # Of other work to rounds that did not pay. Less tries again sooner.


class CuttingPlanes:
    def __init__(self, relaxation: HittingSetRelaxation, options: Options) -> None:
        self._relaxation, self._program = relaxation, relaxation.program
        self._ledger, self._separator = relaxation.program.ledger, Separator(options)
        is_on = any(map(options.uses, KINDS))
        self.deadline = self._ledger.work + FIRST_CUTS_WORK if is_on else math.inf
        """The work at which a search should return for the first round."""
        self._due = self.deadline
        self._gain = 0.0
        """What the cuts in the program have added to its cost."""

    def is_due(self) -> bool:
        return self._ledger.work >= self._due and not self._ledger.closed

    def strengthen(self) -> None:
        relaxation, program, ledger = self._relaxation, self._program, self._ledger
        start, self.deadline = ledger.work, math.inf
        relaxation.solve()
        costs: list[float] = []
        while relaxation.last and not ledger.closed:
            costs.append(relaxation.last.cost)
            if self._has_stalled(costs) or not self._add_round():
                break
        if not costs or ledger.closed:
            return
        gain = costs[-1] - costs[0]
        self._gain += gain
        gap = program.cutoff - costs[-1]
        if relaxation.last:
            program.age_rows(0)
        doublings = math.log2(program.cut_growth)
        needed = (KEPT_GAP_SHARE + KEPT_GAP_SHARE_PER_DOUBLING * doublings) * (gap + self._gain)
        if gain < needed:
            self._due = ledger.work + RETRY_WORK_RATIO * (ledger.work - start)
        if self._gain < needed:
            program.forget_cuts()
            self._gain = 0.0
        relaxation.solve()
        relaxation.fix_by_reduced_cost()

    def _add_round(self) -> bool:
        relaxation, program = self._relaxation, self._program
        assert relaxation.last
        values = relaxation.last.values
        cuts = self._separator.separate(program, values, has_basis=True)
        program.age_rows(CUT_MAX_AGE)
        has_grown = program.add_broken_rows(values) or len(cuts) > 0
        program.add_cuts(cuts)
        self._ledger.sync()
        relaxation.solve(with_pools=False)
        return has_grown

    def _has_stalled(self, costs: list[float]) -> bool:
        """The longer the cuts have paid, the longer a plateau they are allowed."""
        rounds = max(TRIAL_ROUNDS, len(costs) // 2)
        if len(costs) <= rounds:
            return False
        gap = self._program.cutoff - costs[-1]
        return costs[-1] - costs[-1 - rounds] < STALLED_GAP_SHARE * rounds * gap
