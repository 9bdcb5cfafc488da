"""The engines of one solve: it starts, pauses and ends them, and passes their news around."""

import select
import signal
import time
from collections.abc import Callable, Iterable

from corehit.errors import SolverError
from corehit.options import Options
from corehit.search.ledger import Ledger
from corehit.search.messages import Core, Counter, Message
from corehit.search.process import EngineProcess, Report
from corehit.search.resources import default_threads, private_memory
from corehit.search.schedule import Schedule


class Portfolio:
    def __init__(
        self, ledger: Ledger, options: Options, seat: int, on_bounds: Callable[[str], None]
    ) -> None:
        self.warnings: list[str] = []
        self._ledger, self._options, self._on_bounds = ledger, options, on_bounds
        threads = options.threads or default_threads()
        self._schedule = Schedule(ledger.problem, options, threads, seat)
        self._processes: dict[str, EngineProcess] = {}

    @property
    def pids(self) -> list[int]:
        return [process.pid for process in self._processes.values()]

    def run(self, seconds: float) -> bool:
        """Let the engines whose turn it is work, until news comes. False if none is left."""
        chosen = self._schedule.choose()
        for name, process in self._processes.items():
            process.set_paused(name not in chosen)
        start = time.monotonic()
        for name in chosen:
            if name not in self._processes:
                self._processes[name] = EngineProcess(name, self._inherited(), self._options)
        ready = self._wait(seconds) if chosen else []
        for name in chosen:
            self._schedule.charge(name, time.monotonic() - start)
            self._ledger.stats[f"seconds_{name}"] += time.monotonic() - start
        for process in ready:
            self._hear(process)
        return bool(chosen)

    def take(self, messages: Iterable[Message], source: str) -> None:
        """Record messages, and pass those that are news to every engine but their source."""
        ledger = self._ledger
        for message in messages:
            if not ledger.apply(message):
                continue
            if self._options.uses("sharing"):
                for name, process in self._processes.items():
                    if name != source:
                        process.post(message)
            if not isinstance(message, Core | Counter):
                self._on_bounds(source)

    def end_largest(self) -> str:
        name = max(self._processes, key=lambda name: private_memory(self._processes[name].pid))
        self._end(name)
        return name

    def close(self) -> None:
        for name in list(self._processes):
            self._end(name)

    def _inherited(self) -> Ledger:
        return self._ledger if self._options.uses("sharing") else Ledger(self._ledger.problem)

    def _wait(self, seconds: float) -> list[EngineProcess]:
        poll = select.poll()
        for process in self._processes.values():
            process.flush()
            poll.register(process.channel.socket, select.POLLIN)
        ready = dict(poll.poll(1000 * max(seconds, 0)))
        return [p for p in self._processes.values() if p.channel.socket.fileno() in ready]

    def _hear(self, process: EngineProcess) -> None:
        report: Report
        for report in process.channel.receive():
            for name, value in report.stats.items():
                self._ledger.stats[name] += value - process.stats.get(name, 0)
            process.stats = report.stats
            self.take(report.messages, process.name)
            if isinstance(report.failure, SolverError):
                raise report.failure
            if report.failure:
                cause = "out of memory" if type(report.failure) is MemoryError else report.failure
                self.warnings.append(f"The {process.name} engine failed: {cause}.")
        if not process.channel.is_open and (code := self._end(process.name)):
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            self.warnings.append(f"The {process.name} engine crashed: {cause}.")

    def _end(self, name: str) -> int:
        self._schedule.retire(name)
        return self._processes.pop(name).end()
