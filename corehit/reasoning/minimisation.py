"""Core minimisation: leave out each literal in turn, and keep it out if the rest still conflict.

Only a refusal by the solver shrinks a core, so running out of budget costs size, never truth.
"""

import time
from collections.abc import Callable

from corehit.base.options import Options
from corehit.reasoning.sat_oracle import SatOracle
from corehit.reasoning.trigger import USELESS, Trigger

CONFLICTS = 300
"""For each literal. More gives smaller cores, more slowly."""

PATIENCE = 5
"""Literals in a row that have to stay, before the rest are taken to be needed too."""

SECONDS = 0.3
SHARE_OF_RUN = 0.1
"""One core gets SECONDS, and this share of the time that its engine has had."""

WASTE = 0.1
"""Tries in a row that shrink nothing get so many seconds between them, and that share too."""
FIRST_THRESHOLD = 0.2
"""While cores keep proving minimal, those of no greater size are tried ever more seldom. This
starts the count of cores between tries: below 1, the first few misses change nothing."""


class Minimiser:
    def __init__(self, oracle: SatOracle, options: Options, weight: Callable[[int], int]) -> None:
        self._oracle, self._weight = oracle, weight
        self._is_on = options.uses("minimisation")
        self._start = time.process_time()
        self._trigger = Trigger(FIRST_THRESHOLD)
        self._largest_minimal, self._wasted = 0, 0.0

    def __call__(self, core: list[int]) -> list[int]:
        if not self._is_on or len(core) < 2:
            return core
        self._trigger.effort += 1
        start = time.process_time()
        if len(core) <= self._largest_minimal and not self._trigger.is_due():
            return core
        if self._wasted > WASTE + SHARE_OF_RUN * (start - self._start):
            return core
        smaller = self._shrink(core)
        self._oracle.ledger.stats["minimised_literals"] += len(core) - len(smaller)
        if len(smaller) < len(core):
            self._trigger, self._largest_minimal = Trigger(FIRST_THRESHOLD), 0
            self._wasted = 0.0
        else:
            self._wasted += time.process_time() - start
            self._trigger.report(USELESS)
            self._largest_minimal = max(self._largest_minimal, len(core))
        return smaller

    def _shrink(self, core: list[int]) -> list[int]:
        oracle, now = self._oracle, time.process_time()
        deadline = now + SECONDS + SHARE_OF_RUN * (now - self._start)
        # The lightest go first, since the least weight is what a core adds to the bound.
        untried = [-literal for literal in sorted(core, key=self._weight, reverse=True)]
        needed: list[int] = []
        misses = 0
        while untried and len(needed) + len(untried) > 1 and misses < PATIENCE:
            left_out = untried.pop()
            outcome = oracle.solve(needed + untried, CONFLICTS)
            if outcome is False:
                at_fault = set(oracle.solver.core)
                needed = [assumption for assumption in needed if assumption in at_fault]
                untried = [assumption for assumption in untried if assumption in at_fault]
                misses = 0
            else:
                needed.append(left_out)
                misses += 1
            if outcome:
                oracle.offer_model_if_cheap()
            if oracle.ledger.closed or time.process_time() > deadline:
                break
        return [-assumption for assumption in needed + untried]
