"""Hitting sets that need no search (Davies and Bacchus, CP 2013): from the LP optimum, and dives.

Any set will do to look for cores. Those of the optimum's support cut the optimum off, and so raise
the bound. A dive's set is nearly the cheapest, and so leads to good solutions.
"""

import math

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.ihs.branching import fractional
from corehit.engines.ihs.diving import dive
from corehit.engines.ihs.extraction import CoreExtractor
from corehit.engines.ihs.relaxation import HittingSetRelaxation


class CheapHittingSets:
    def __init__(
        self, relaxation: HittingSetRelaxation, cores: CoreExtractor, options: Options
    ) -> None:
        self._relaxation, self._program, self._cores = relaxation, relaxation.program, cores
        self._ledger, self._options = relaxation.program.ledger, options
        self._is_on = options.uses("cheap_hitting_sets")
        self._last_cost, self._dive_work = -math.inf, 0

    def find_cores(self) -> bool:
        """True if there are new ones, and the loop should solve the relaxation again."""
        optimum, program = self._relaxation.last, self._program
        if optimum is None or self._ledger.closed:
            return False
        if program.is_whole:  # Then cores are only cuts, and stop once they cease to pay.
            gain, self._last_cost = optimum.cost - self._last_cost, optimum.cost
            self._is_on &= gain >= tuning.TAILING_GAP_SHARE * (program.cutoff - optimum.cost)
        if self._is_on:
            self._ledger.stats["cheap_hitting_sets"] += 1
            if self._cores.extract_at(program, optimum.values):
                return True
        return self.dive() and self._is_on

    def dive(self) -> bool:
        """Unless the dives have had their share of the work. True if that gave new cores."""
        ledger, program, optimum = self._ledger, self._program, self._relaxation.last
        is_due = self._dive_work <= tuning.DIVE_SHARE * ledger.work and self._options.uses("diving")
        if not (is_due and optimum and len(fractional(optimum.values))) or ledger.closed:
            return False
        ledger.stats["dives"] += 1
        start, cost, values = ledger.work, ledger.upper_bound, dive(program, optimum)
        found = values is not None and not ledger.closed and self._cores.extract_at(program, values)
        factor = 1 if ledger.upper_bound < cost else tuning.VAIN_DIVE_FACTOR
        self._dive_work += factor * (ledger.work - start)
        return found
