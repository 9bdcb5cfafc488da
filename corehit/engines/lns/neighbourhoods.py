"""Large neighbourhoods: solve a region of the best model exactly, with the rest fixed.

The region grows while its engine closes it within a budget, and shrinks when it does not.
"""

import contextlib
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.lns.incumbent import Incumbent
from corehit.engines.lns.regions import Regions
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.preprocessing import preprocess
from corehit.reasoning.engine import Search


class _OutOfWorkError(Exception):
    pass


class _Budget:
    """A link that ends its engine at the first look at the ledger that comes too late."""

    def __init__(self, ledger: Ledger, work: float) -> None:
        self._ledger, self._end = ledger, ledger.work + work

    def send(self, message: Message) -> None:
        pass

    def receive(self) -> Iterable[Message]:
        if self._ledger.work > self._end:
            raise _OutOfWorkError
        return ()


class Neighbourhoods:
    def __init__(
        self, incumbent: Incumbent, regions: Regions, search: Search, options: Options
    ) -> None:
        self._incumbent, self._regions = incumbent, regions
        self._search = search
        self._options = replace(options, exact=True)
        self._size, self._work = (
            float(tuning.REGION_FIRST_VARIABLES),
            float(tuning.REGION_FIRST_WORK),
        )

    def attempt(self) -> None:
        incumbent, regions = self._incumbent, self._regions
        cost = incumbent.cost
        region = regions.around(np.flatnonzero(incumbent.violated), round(self._size))
        ledger = Ledger(*preprocess(regions.formula(region, incumbent.solution)))
        ledger.offer(np.concatenate([[False], incumbent.solution[region]]))
        ledger.link = _Budget(ledger, self._work)
        with contextlib.suppress(_OutOfWorkError):
            for _ in self._search(ledger, self._options):
                pass
        set_up = tuning.REGION_SET_UP_WORK + tuning.SAT_CLAUSE_WORK * ledger.problem.clause_count
        incumbent.ledger.work += ledger.work + set_up + regions.variable_count
        assert ledger.incumbent
        assignment = incumbent.solution.copy()
        assignment[region] = ledger.incumbent.assignment[1 : len(region) + 1]
        incumbent.consider(assignment)
        size = (
            self._size * tuning.REGION_GROWTH
            if ledger.closed
            else self._size / tuning.REGION_GROWTH**2
        )
        self._size = max(tuning.REGION_MIN_VARIABLES, min(size, regions.variable_count))
        self._work *= 1 if incumbent.cost < cost else tuning.REGION_WORK_GROWTH
        incumbent.ledger.stats["neighbourhoods"] += 1
        incumbent.ledger.stats["better_neighbourhoods"] += incumbent.cost < cost
