"""The search of one problem, until it is closed or a limit ends it.

Engines run in other processes, or here in short steps. So the deadline, the memory limit and a
cancel hold whatever they are doing, and the ledger outlives them. The longest native call here is
the loading of kernels, a tenth of a second once in a process.
"""

import math
from collections.abc import Iterable
from typing import Any

from corehit.base.options import Options
from corehit.base.result import Bounds, Progress
from corehit.certificates import Certificate
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.portfolio.limits import Limits
from corehit.portfolio.portfolio import Portfolio


class Watcher:
    """Follows a solve from outside. All calls come from the thread that started the solve."""

    def should_stop(self) -> bool:
        """Asked at every tick, also while reading."""
        return False

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        """A bound has moved. The ledger holds the solution that goes with it."""

    def exchange(self, ledger: Ledger, limits: Limits) -> Iterable[tuple[str, Iterable[Message]]]:
        """What was learned elsewhere, by its source's name. Asked before any engine starts, and
        at every tick after."""
        return ()

    def solved_live(self, solver: Any) -> None:
        """A `LiveSolver` has found the optimum, and can be kept. Called from the reading thread."""

    def finished(self, ledger: Ledger) -> None:
        """The engines have ended. Not called if the solve stops while reading."""


class Supervisor:
    def __init__(
        self,
        ledger: Ledger,
        options: Options,
        limits: Limits,
        watcher: Watcher,
        slot: int,
        certificate: Certificate | None = None,
    ) -> None:
        self._ledger, self._options, self._limits, self._watcher = ledger, options, limits, watcher
        self._published = Bounds()
        self._last_improvement = 0.0
        self.history: list[Progress] = []
        self.portfolio = Portfolio(ledger, options, slot, self._publish, certificate)

    def search(self) -> None:
        ledger, limits, portfolio = self._ledger, self._limits, self.portfolio
        try:
            while True:
                for source, messages in self._watcher.exchange(ledger, limits):
                    portfolio.take(messages, source)
                if limits.must_stop() or self._has_stalled():
                    break
                if ledger.closed or (not portfolio.is_mid_turn and self._has_done_enough()):
                    break
                if (pids := portfolio.pids) and limits.is_out_of_memory(pids):
                    limits.warn_of_memory(f", which ended {portfolio.free_memory()}")
                if not portfolio.run(limits.seconds_left):
                    break
        finally:
            portfolio.close()
            limits.warnings += portfolio.warnings

    def _publish(self, engine: str) -> None:
        bounds, seconds = self._ledger.bounds, self._limits.seconds
        if bounds != self._published and self._ledger.status != "infeasible":
            if bounds.upper_bound != self._published.upper_bound:
                self._last_improvement = seconds
            self._published = bounds
            self.history.append(Progress(seconds=seconds, engine=engine, **vars(bounds)))
            self._watcher.progressed(self.history[-1], self._ledger)

    def _has_done_enough(self) -> bool:
        return self.portfolio.work_left <= 0 or self._limits.is_good_enough(self._published)

    def _has_stalled(self) -> bool:
        idle = self._limits.seconds - self._last_improvement
        has_solution = self._published.upper_bound is not None
        return has_solution and idle >= (self._options.stall_limit or math.inf)
