"""The clock, the memory limit, the gap and the target of one solve, from the first byte read."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import TypeVar

from corehit.base import tuning
from corehit.base.cancellation import run_cancellably
from corehit.base.options import Options
from corehit.base.result import INTERRUPTED, Bounds
from corehit.formats import scanner
from corehit.portfolio.compilation import STILL_COMPILING, are_compiled, load_engines
from corehit.portfolio.resources import MEGABYTE, MemoryBudget

Value = TypeVar("Value")


class Limits:
    def __init__(self, options: Options, should_stop: Callable[[], bool] = bool) -> None:
        self.warnings: list[str] = []
        self._start, self._should_stop = time.monotonic(), should_stop
        self._time_limit = options.time_limit or math.inf
        self._memory = MemoryBudget(options.memory_limit)
        self._next_memory_check = 0.0
        self._must_repeat = options.work_limit is not None
        self._gap, self._target = options.gap, options.target

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def seconds_left(self) -> float:
        return self._time_limit - self.seconds

    def must_stop(self) -> bool:
        return self.seconds_left <= 0 or self._should_stop()

    def is_good_enough(self, bounds: Bounds) -> bool:
        """They meet the gap or the target."""
        cost, gap = bounds.upper_bound, bounds.gap
        if cost is None or gap is None:
            return False
        return gap <= self._gap or (self._target is not None and cost <= Decimal(self._target))

    def is_out_of_memory(self, children: list[int]) -> bool:
        if self.seconds < self._next_memory_check:
            return False
        self._next_memory_check = self.seconds + 2 * tuning.TICK_SECONDS
        return self._memory.is_exceeded(children)

    def warn_of_memory(self, consequence: str) -> None:
        megabytes = self._memory.limit / MEGABYTE
        self.warnings.append(f"The memory limit of {megabytes:.0f} MB was reached{consequence}.")

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        """A limit or Ctrl-C ends the block, and is no error."""
        try:
            with suppress(CancelledError):
                yield
        except KeyboardInterrupt:
            self.warnings.append(INTERRUPTED)

    def run(self, work: Callable[[], Value], activity: str = "") -> Value:
        """In this process. At a limit, raise `CancelledError`, and warn if it was the memory's."""

        def should_stop() -> bool:
            if self.is_out_of_memory([]):
                self.warn_of_memory(activity)
                return True
            return self.must_stop()

        return run_cancellably(work, should_stop)

    def read(self, work: Callable[[], Value]) -> Value:
        """Read, encode or preprocess. At a limit, leave a warning and raise `CancelledError`."""

        def should_stop() -> bool:
            if self.must_stop():
                self.warnings.append("The solve stopped before the formula was read.")
                # Or each of a run of short solves would begin to compile it, and none finish.
                if not are_compiled([scanner.scan]):
                    self.warnings.append(STILL_COMPILING)
            elif self.is_out_of_memory([]):
                self.warn_of_memory(" while reading")
            return bool(self.warnings)

        def prepare() -> Value:
            if self._must_repeat:  # So it cannot go without the kernels that are not compiled yet.
                load_engines()
            return work()

        return run_cancellably(prepare, should_stop)
