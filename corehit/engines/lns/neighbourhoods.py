"""Large neighbourhoods: solve a region of the best model exactly, with the rest fixed.

The region grows while its engine closes it in time, and shrinks when it does not.
"""

import contextlib
import time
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


class _OutOfTimeError(Exception):
    pass


class _Deadline:
    """A link that ends its engine at the first look at the ledger that comes too late."""

    def __init__(self, seconds: float) -> None:
        self._end = time.process_time() + seconds

    def send(self, message: Message) -> None:
        pass

    def receive(self) -> Iterable[Message]:
        if time.process_time() > self._end:
            raise _OutOfTimeError
        return ()


class Neighbourhoods:
    def __init__(
        self, incumbent: Incumbent, regions: Regions, search: Search, options: Options
    ) -> None:
        self._incumbent, self._regions = incumbent, regions
        self._search = search
        self._options = replace(options, exact=True)
        self._size, self._seconds = (
            float(tuning.REGION_FIRST_VARIABLES),
            tuning.REGION_FIRST_SECONDS,
        )

    def attempt(self) -> None:
        incumbent, regions = self._incumbent, self._regions
        cost = incumbent.cost
        region = regions.around(np.flatnonzero(incumbent.violated), round(self._size))
        ledger = Ledger(*preprocess(regions.formula(region, incumbent.solution)))
        ledger.offer(np.concatenate([[False], incumbent.solution[region]]))
        ledger.link = _Deadline(self._seconds)
        with contextlib.suppress(_OutOfTimeError):
            for _ in self._search(ledger, self._options):
                pass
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
        self._seconds *= 1 if incumbent.cost < cost else tuning.REGION_TIME_GROWTH
        incumbent.ledger.stats["neighbourhoods"] += 1
        incumbent.ledger.stats["better_neighbourhoods"] += incumbent.cost < cost
