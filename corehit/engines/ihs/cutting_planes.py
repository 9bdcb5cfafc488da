"""Rounds of cuts at the root's optimum, for as long as they close the gap.

`reasoning.cuts` says why they hold.
"""

import math

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.ihs.relaxation import HittingSetRelaxation
from corehit.oracles.rows import Floats
from corehit.reasoning.cuts.progress import Progress
from corehit.reasoning.cuts.separation import KINDS, Separator


class CuttingPlanes:
    def __init__(self, relaxation: HittingSetRelaxation, options: Options) -> None:
        self._relaxation, self._program = relaxation, relaxation.program
        self._ledger, self._separator = relaxation.program.ledger, Separator(options)
        self._turn = tuning.FIRST_CUTS_WORK if any(map(options.uses, KINDS)) else math.inf
        self.patience = self._turn
        """The work that the tree may yet take, before it returns for more cuts."""

    def is_due(self) -> bool:
        """Where the simplex is slow, the tree would get nowhere in its first turn."""
        is_early = self._relaxation.is_slow and self._turn == tuning.FIRST_CUTS_WORK
        return (self.patience <= 0 or is_early) and not self._ledger.closed

    def strengthen(self) -> None:
        """For one turn. The turns double, and the tree has one between each two."""
        relaxation, program, ledger = self._relaxation, self._program, self._ledger
        progress = Progress(program, tuning.CUT_FLAT_ROUNDS if ledger.problem.suits_rows else 0)
        start, is_over = ledger.work, False
        self.patience = self._turn
        relaxation.solve()
        while (optimum := relaxation.last) and not ledger.closed:
            progress.record(optimum.cost)
            is_over = progress.has_stalled() or not self._add_round(optimum.values)
            if is_over or ledger.work - start > tuning.CUT_TURN_RATIO * self._turn:
                break
        self._turn *= 2
        if relaxation.last and not ledger.closed:
            program.age_rows(program.highs.idle_rows(), 0)
            have_paid = progress.settle()
            if is_over or not have_paid:
                self.patience = tuning.RETRY_WORK_RATIOS[have_paid] * self._turn
            relaxation.solve()
            relaxation.fix_by_reduced_cost()

    def _add_round(self, values: Floats) -> bool:
        """False if there was nothing to add."""
        program = self._program
        cuts = self._separator.separate(program, values, has_basis=True)
        program.age_rows(program.highs.idle_rows(), tuning.CUT_MAX_AGE)
        if not (program.add_broken_rows(values) or cuts):
            return False
        program.add_cuts(cuts)
        self._ledger.sync()
        self._relaxation.solve(with_pools=False)
        return True
