"""Large neighbourhoods: solve a region of the best model exactly, with the rest fixed.

The region grows while its engine closes it in time, and shrinks when it does not.
"""

import contextlib
import importlib
import time
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from corehit.base.options import Options
from corehit.engines.lns.incumbent import Incumbent
from corehit.engines.lns.regions import Regions
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.ledger.problem import Problem

FIRST_SIZE, SMALLEST_SIZE = 100, 4
GROWTH = 1.2

FIRST_SECONDS = 0.03
"""For one region."""

PATIENCE = 1.02
"""By how much that grows with each region that brings nothing."""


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
        self, incumbent: Incumbent, regions: Regions, engine: str, options: Options
    ) -> None:
        self._incumbent, self._regions = incumbent, regions
        self._search = importlib.import_module(f"corehit.engines.{engine}").search
        self._options = replace(options, exact=False)
        self._size, self._seconds = float(FIRST_SIZE), FIRST_SECONDS

    def attempt(self) -> None:
        incumbent, regions = self._incumbent, self._regions
        cost = incumbent.cost
        region = regions.around(np.flatnonzero(incumbent.paid), round(self._size))
        ledger = Ledger(Problem.normalise(regions.formula(region, incumbent.solution)))
        ledger.offer(np.concatenate([[False], incumbent.solution[region]]))
        ledger.link = _Deadline(self._seconds)
        with contextlib.suppress(_OutOfTimeError):
            self._search(ledger, self._options)
        assert ledger.model
        assignment = incumbent.solution.copy()
        assignment[region] = ledger.model.solution[1 : len(region) + 1]
        incumbent.consider(assignment)
        size = self._size * GROWTH if ledger.closed else self._size / GROWTH**2
        self._size = max(SMALLEST_SIZE, min(size, regions.variable_count))
        self._seconds *= 1 if incumbent.cost < cost else PATIENCE
        incumbent.ledger.stats["neighbourhoods"] += 1
        incumbent.ledger.stats["better_neighbourhoods"] += incumbent.cost < cost
