"""One solve, from the source to the result.

The supervisor makes no long native call itself: a thread reads, and processes search. So the
deadline, the memory limit and a cancel hold whatever they are doing, and the ledger outlives them.
"""

import math
import threading
import time
from collections.abc import Iterable
from concurrent.futures import CancelledError, Future, wait
from dataclasses import replace
from decimal import Decimal

from corehit.base.cancellation import cancellation
from corehit.base.formula import Cost
from corehit.base.options import Options, ReadOptions
from corehit.base.result import Bounds, Progress, Result
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.ledger.problem import Problem
from corehit.portfolio.portfolio import Portfolio
from corehit.portfolio.resources import MEGABYTE, MemoryBudget
from corehit.solving.options import unknown_techniques
from corehit.solving.sources import Source, load
from corehit.solving.warm_start import warm_start

TICK = 0.025
"""The most seconds between two looks at the limits and the schedule."""

INTERRUPTED = "The solve was interrupted."
ALWAYS_COUNTED = ("cores", "disjoint_cores", "hitting_sets", "fixed_by_reduced_cost")


class Watcher:
    """Follows a solve from outside. All calls come from the thread that called `supervise`."""

    def should_stop(self) -> bool:
        """Asked at every tick, also while reading."""
        return False

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        """A bound has moved. The ledger holds the model that goes with it."""

    def exchange(self, ledger: Ledger) -> Iterable[tuple[str, Iterable[Message]]]:
        """What was learned elsewhere, by its source's name. Asked before any engine starts, and
        at every tick after."""
        return ()

    def finished(self, ledger: Ledger) -> None:
        """The engines have ended. Not called if the solve stops while reading."""


def supervise(
    source: Source, options: Options, watcher: Watcher, reading: ReadOptions, seat: int
) -> Result:
    """Solve. Machines that share a problem each take another `seat`, and so search differently."""
    return _Supervisor(options, watcher, reading).run(source, seat)


class _Supervisor:
    def __init__(self, options: Options, watcher: Watcher, reading: ReadOptions) -> None:
        self._reading = reading
        self._options, self._watcher = options, watcher
        self._start = time.monotonic()
        self._memory = MemoryBudget(options.memory_limit)
        self._next_memory_check = 0.0
        self._floor: Future[Cost] = Future()
        self._published = Bounds()
        self._last_improvement = 0.0
        self._warnings = unknown_techniques(options)

    def run(self, source: Source, seat: int) -> Result:
        ledger = None
        try:
            if problem := self._read(source):
                ledger = Ledger(problem)
                self._search(ledger, seat)
        except KeyboardInterrupt:
            self._warnings.append(INTERRUPTED)
        if ledger:
            self._watcher.finished(ledger)
        result = ledger.result() if ledger else Result(lower_bound=self._floor_of_unread())
        stats = {**dict.fromkeys(ALWAYS_COUNTED, 0), **result.stats, "seconds": self._seconds}
        return replace(
            result,
            warnings=list(dict.fromkeys(result.warnings + self._warnings)),
            stats={name: round(value, 4) for name, value in stats.items()},
        )

    def _read(self, source: Source) -> Problem | None:
        problem: Future[Problem] = Future()
        abandoned, on_floor = threading.Event(), self._floor.set_result

        def on_chunk(size: int) -> None:
            if abandoned.is_set():
                raise CancelledError

        def read() -> None:
            cancellation.set(abandoned)
            try:
                formula = load(source, self._reading, on_chunk, on_floor)
                problem.set_result(Problem.normalise(formula))
            except BaseException as error:
                problem.set_exception(error)

        reader = threading.Thread(target=read, name="corehit-reader", daemon=True)
        reader.start()
        try:
            while not wait([problem], TICK).done:
                if self._must_stop():
                    self._warnings.append("The solve stopped before the formula was read.")
                    return None
                if self._is_out_of_memory([]):
                    self._warnings.append(f"{self._memory_limit_reached} while reading.")
                    return None
        finally:
            abandoned.set()
        reader.join()
        return problem.result()

    def _floor_of_unread(self) -> Cost:
        """Only a stream that has sent next to nothing takes this long to show its kind."""
        return self._floor.result() if wait([self._floor], 10 * TICK).done else 0

    def _search(self, ledger: Ledger, seat: int) -> None:
        portfolio = Portfolio(
            ledger, self._options, seat, lambda engine: self._publish(ledger, engine)
        )
        try:
            if self._options.warm_start:
                portfolio.take(warm_start(ledger, self._options.warm_start), "warm_start")
            while True:
                for source, messages in self._watcher.exchange(ledger):
                    portfolio.take(messages, source)
                if ledger.closed or self._is_good_enough() or self._must_stop():
                    break
                if portfolio.pids and self._is_out_of_memory(portfolio.pids):
                    engine = portfolio.free_memory()
                    self._warnings.append(f"{self._memory_limit_reached}, which ended {engine}.")
                if not portfolio.run(min(TICK, self._seconds_left)):
                    break
        finally:
            portfolio.close()
            self._warnings += portfolio.warnings

    def _publish(self, ledger: Ledger, engine: str) -> None:
        bounds = ledger.bounds
        if bounds != self._published and ledger.status != "infeasible":
            if bounds.upper_bound != self._published.upper_bound:
                self._last_improvement = self._seconds
            self._published = bounds
            progress = Progress(seconds=self._seconds, engine=engine, **vars(bounds))
            self._watcher.progressed(progress, ledger)

    def _is_good_enough(self) -> bool:
        options, cost, gap = self._options, self._published.upper_bound, self._published.gap
        if cost is None or gap is None:
            return False
        return (
            gap <= options.gap
            or (options.target is not None and cost <= Decimal(options.target))
            or self._seconds - self._last_improvement >= (options.stall_limit or math.inf)
        )

    def _must_stop(self) -> bool:
        return self._seconds_left <= 0 or self._watcher.should_stop()

    def _is_out_of_memory(self, children: list[int]) -> bool:
        if self._seconds < self._next_memory_check:
            return False
        self._next_memory_check = self._seconds + 2 * TICK
        return self._memory.is_exceeded(children)

    @property
    def _memory_limit_reached(self) -> str:
        return f"The memory limit of {self._memory.limit / MEGABYTE:.0f} MB was reached"

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def _seconds_left(self) -> float:
        return (self._options.time_limit or math.inf) - self._seconds
