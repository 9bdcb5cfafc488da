"""Core minimisation: leave out each literal in turn, and keep it out if the rest still conflict.

Only an UNSAT answer shrinks a core, so running out of budget costs size, never truth. The result
is always the oracle's last core.
"""

from collections.abc import Callable

from corehit.base import tuning
from corehit.base.options import Options
from corehit.reasoning.sat_oracle import SatOracle
from corehit.reasoning.trigger import USELESS, Trigger


class Minimiser:
    def __init__(self, oracle: SatOracle, options: Options, weight: Callable[[int], int]) -> None:
        self._oracle, self._ledger, self._weight = oracle, oracle.ledger, weight
        self._is_on = options.uses("minimisation")
        self._start = self._ledger.work
        self._trigger = Trigger(tuning.MINIMISATION_FIRST_INTERVAL)
        self._largest_minimal, self._wasted = 0, 0

    def __call__(self) -> list[int]:
        """Minimise the oracle's last core."""
        core = self._oracle.core
        if not self._is_on or len(core) < 2:
            return core
        self._trigger.effort += 1
        start = self._ledger.work
        if len(core) <= self._largest_minimal and not self._trigger.is_due():
            return core
        if self._wasted > tuning.MINIMISATION_WASTED_WORK + tuning.MINIMISATION_SHARE * (
            start - self._start
        ):
            return core
        smaller = self._shrink(core)
        self._ledger.stats["minimised_literals"] += len(core) - len(smaller)
        if len(smaller) < len(core):
            self._trigger, self._largest_minimal = Trigger(tuning.MINIMISATION_FIRST_INTERVAL), 0
            self._wasted = 0
        else:
            self._wasted += self._ledger.work - start
            self._trigger.report(USELESS)
            self._largest_minimal = max(self._largest_minimal, len(core))
        return smaller

    def _shrink(self, core: list[int]) -> list[int]:
        oracle, now = self._oracle, self._ledger.work
        deadline = now + tuning.MINIMISATION_WORK + tuning.MINIMISATION_SHARE * (now - self._start)
        # The lightest go first, since the least weight is what a core adds to the bound.
        untried = [-literal for literal in sorted(core, key=self._weight, reverse=True)]
        needed: list[int] = []
        misses = 0
        while untried and len(needed) + len(untried) > 1 and misses < tuning.MINIMISATION_MISSES:
            left_out = untried.pop()
            outcome = oracle.solve(needed + untried, tuning.MINIMISATION_CONFLICTS)
            if outcome is False:
                at_fault = {-literal for literal in oracle.core}
                needed = [assumption for assumption in needed if assumption in at_fault]
                untried = [assumption for assumption in untried if assumption in at_fault]
                misses = 0
            else:
                needed.append(left_out)
                misses += 1
            if outcome:
                oracle.offer_model_if_cheap()
            if oracle.ledger.closed or self._ledger.work > deadline:
                break
        oracle.core = [-assumption for assumption in needed + untried]
        return oracle.core
