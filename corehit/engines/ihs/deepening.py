"""Iterative deepening (Korf, Artificial Intelligence 1985), for a tree with no end in sight.

Depth first, such a tree never raises its root's bound. So it takes turns with searches for a
solution below a *target* just above the lower bound, which prune far more. One that finds none has
proved the target as a lower bound. Its fixings and closed nodes assume the target, and so are never
shared.
"""

import math

from corehit.base import tuning
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger


class Deepening:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self._ledger = ledger
        self._turn = tuning.DEEPENING_FIRST_TURN_WORK if options.uses("deepening") else math.inf
        self._is_deepening, self._left = False, self._turn
        self._step = self._start = 0

    def begin(self) -> float:
        """The next search's target. It is infinite for a plain one."""
        ledger = self._ledger
        self._start, gap = ledger.work, ledger.upper_bound - ledger.lower_bound
        if not self._is_deepening:
            return math.inf
        likely_gap = min(gap, tuning.CUT_LIKELY_GAP_SHARE * ledger.lower_bound)
        self._step = min(
            self._step or max(1, int(tuning.DEEPENING_FIRST_STEP_GAP_SHARE * likely_gap)), gap
        )
        return ledger.lower_bound + self._step

    def is_over(self) -> bool:
        ledger = self._ledger
        return (
            ledger.work - self._start > self._left
            and ledger.explored < tuning.DEEPENING_HOPELESS_SHARE
        )

    def end(self, has_closed: bool) -> None:
        spent, is_over = self._ledger.work - self._start, self.is_over()
        self._left -= spent if self._is_deepening else 0
        if has_closed and spent < tuning.DEEPENING_QUICK_TURN_SHARE * self._turn:
            self._step *= 2
        elif is_over and self._is_deepening:
            self._step, self._turn = -(-self._step // 4), 2 * self._turn
            self._is_deepening, self._left = False, self._turn
        elif is_over:
            self._is_deepening, self._left = True, tuning.DEEPENING_WORK_RATIO * self._turn
