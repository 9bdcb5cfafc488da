"""The engines of one solve: it starts, pauses and ends them, and passes their news around."""

import math
import select
import signal
import time
from collections.abc import Callable, Iterable
from dataclasses import replace

from corehit.base.errors import SolverError
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import LowerBound, Message, Model
from corehit.portfolio.lineup import lineup
from corehit.portfolio.process import EngineProcess, Report
from corehit.portfolio.resources import default_threads, private_memory
from corehit.portfolio.schedule import Runner, Schedule
from corehit.warmup import load_engine

CRASHED = "engine crashed"
"""In a warning. A worker looks for it, to try the job again."""


class Portfolio:
    def __init__(
        self, ledger: Ledger, options: Options, seat: int, on_bounds: Callable[[str], None]
    ) -> None:
        self.warnings: list[str] = []
        self._ledger, self._on_bounds = ledger, on_bounds
        self._options = replace(options, seed=options.seed + seat)
        entries = lineup(ledger.problem, options, seat)
        limit = None if options.focus == "proof" else options.time_limit
        threads = options.threads or default_threads()
        self._schedule = Schedule(ledger, entries, threads, limit or math.inf)
        self._processes: dict[Runner, EngineProcess] = {}

    @property
    def pids(self) -> list[int]:
        return [process.pid for process in self._processes.values()]

    def run(self, seconds: float) -> bool:
        """Let the engines whose turn it is work, until news comes. False if none is left."""
        chosen = self._schedule.choose()
        if not chosen:
            return False
        for runner in self._processes.keys() - chosen:
            self._processes[runner].set_cores(0)
        for runner in chosen:
            load_engine(runner.entry.engine)  # On this side, so that it is done only once.
        start = time.monotonic()
        for runner, cores in chosen.items():
            if runner not in self._processes:
                self._start(runner)
            self._processes[runner].set_cores(cores)
        for runner in self._wait(seconds):
            self._hear(runner)
        elapsed = time.monotonic() - start
        self._schedule.charge(elapsed)
        for runner, cores in chosen.items():
            self._ledger.stats[f"seconds_{runner.entry.engine}"] += cores * elapsed
        return True

    def take(self, messages: Iterable[Message], source: str, sender: Runner | None = None) -> None:
        """Record messages, and pass those that are news to every engine but their sender."""
        for message in filter(self._ledger.apply, messages):
            for runner, process in self._processes.items():
                if runner is not sender and self._options.uses("sharing"):
                    process.post(message)
            if isinstance(message, Model | LowerBound):
                self._on_bounds(source)

    def free_memory(self) -> str:
        """End the largest engine, but the first to start last, since it can do it all alone."""
        first, *others = self._processes
        runner = max(others, key=lambda r: private_memory(self._processes[r].pid), default=first)
        self._end(runner)
        return runner.entry.engine

    def close(self) -> None:
        for runner in list(self._processes):
            self._end(runner)

    def _start(self, runner: Runner) -> None:
        engine, options = runner.entry.engine, self._options
        ledger = self._ledger if options.uses("sharing") else Ledger(self._ledger.problem)
        ledger.hint = self._ledger.hint
        self._processes[runner] = EngineProcess(engine, ledger, options)
        if runner.entry.starts_by_sat:  # One try at the hint is enough.
            self._ledger.hint = []

    def _wait(self, seconds: float) -> list[Runner]:
        poll = select.poll()
        runners = {}
        for runner, process in self._processes.items():
            process.flush()
            has_more = select.POLLOUT if process.channel.is_sending else 0
            poll.register(process.channel.socket, select.POLLIN | has_more)
            runners[process.channel.socket.fileno()] = runner
        return [runners[descriptor] for descriptor, _ in poll.poll(1000 * max(seconds, 0))]

    def _hear(self, runner: Runner) -> None:
        process, engine = self._processes[runner], runner.entry.engine
        report: Report
        for report in process.channel.receive():
            for name, value in report.stats.items():
                self._ledger.stats[name] += value - process.stats.get(name, 0)
            process.stats, bounds = report.stats, self._schedule.bounds
            self.take(report.messages, engine, runner)
            self._schedule.hear(runner, report.reach, report.explored, bounds)
            if isinstance(report.failure, SolverError):
                raise report.failure
            if report.failure:
                cause = "out of memory" if type(report.failure) is MemoryError else report.failure
                self.warnings.append(f"The {engine} engine failed: {cause}.")
        if not process.channel.is_open and (code := self._end(runner)):
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            self.warnings.append(f"The {engine} {CRASHED}: {cause}.")

    def _end(self, runner: Runner) -> int:
        runner.has_left = True
        return self._processes.pop(runner).end()
