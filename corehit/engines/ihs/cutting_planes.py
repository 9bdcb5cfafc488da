"""Rounds of cuts at the root's optimum, for as long as they close the gap.

`reasoning.cuts` says why they hold.
"""

import math

from corehit.base.options import Options
from corehit.engines.ihs.relaxation import HittingSetRelaxation
from corehit.oracles.rows import Floats
from corehit.reasoning.cuts.progress import Progress
from corehit.reasoning.cuts.separation import KINDS, Separator

# Tuned
FIRST_CUTS_WORK = 5_000_000  # Before the first round. More spares more easy formulas.
CUT_MAX_AGE = 2  # Rounds for which a cut may be idle. More makes LPs large, and fewer.
RETRY_WORK_RATIO = 8  # Of other work to rounds that did not pay. Less tries again sooner.


class CuttingPlanes:
    def __init__(self, relaxation: HittingSetRelaxation, options: Options) -> None:
        self._relaxation, self._program = relaxation, relaxation.program
        self._ledger, self._separator = relaxation.program.ledger, Separator(options)
        is_on = any(map(options.uses, KINDS))
        self.deadline = self._ledger.work + FIRST_CUTS_WORK if is_on else math.inf
        """The work at which a search should return for the first round."""
        self._due = self.deadline

    def is_due(self) -> bool:
        return self._ledger.work >= self._due and not self._ledger.closed

    def strengthen(self) -> None:
        relaxation, program, ledger = self._relaxation, self._program, self._ledger
        start, self.deadline = ledger.work, math.inf
        progress = Progress(program)
        relaxation.solve()
        while (optimum := relaxation.last) and not ledger.closed:
            progress.record(optimum.cost)
            if progress.has_stalled() or not self._add_round(optimum.values):
                program.age_rows(program.highs.idle_rows(), 0)
                if not progress.settle():
                    self._due = ledger.work + RETRY_WORK_RATIO * (ledger.work - start)
                relaxation.solve()
                relaxation.fix_by_reduced_cost()
                return

    def _add_round(self, values: Floats) -> bool:
        """False if there was nothing to add."""
        program = self._program
        cuts = self._separator.separate(program, values, has_basis=True)
        program.age_rows(program.highs.idle_rows(), CUT_MAX_AGE)
        if not (program.add_broken_rows(values) or cuts):
            return False
        program.add_cuts(cuts)
        self._ledger.sync()
        self._relaxation.solve(with_pools=False)
        return True
