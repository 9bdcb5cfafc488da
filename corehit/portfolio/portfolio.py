"""The engines of one solve: it starts, pauses and ends them, and passes their messages around.

Turns go by the clock, which can pause an engine even inside a long native call. Under a work limit
they go by counted work, and a turn lasts until its engine says that it has done that much.
"""

import math
import select
import signal
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from corehit.base import tuning
from corehit.base.errors import SolverError
from corehit.base.options import Options
from corehit.certificates import Certificate
from corehit.engines import load_search
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import LowerBound, Message, Solution
from corehit.portfolio.compilation import STILL_COMPILING, is_ready
from corehit.portfolio.forking import may_fork
from corehit.portfolio.in_process import InProcessEngine
from corehit.portfolio.lineup import lineup
from corehit.portfolio.priorities import Standing
from corehit.portfolio.process import EngineProcess
from corehit.portfolio.resources import default_threads, private_memory
from corehit.portfolio.runner import Runner
from corehit.portfolio.schedule import Schedule
from corehit.portfolio.uplink import Report


class Portfolio:
    def __init__(
        self,
        ledger: Ledger,
        options: Options,
        slot: int,
        on_bounds: Callable[[str], None],
        certificate: Certificate | None = None,
    ) -> None:
        self._certificate = certificate
        self.warnings: list[str] = []
        self._ledger, self._on_bounds = ledger, on_bounds
        self._options = replace(options, seed=options.seed + slot, warm_start=())
        self._threads = threads = options.threads or default_threads()
        self._is_lockstep = options.work_limit is not None
        entries = lineup(ledger.problem, options, threads, slot)
        self._schedule = Schedule(
            entries, options, threads, ledger.problem.clause_count, self._standing
        )
        self._chosen: Mapping[Runner, int] = {}
        self._processes: dict[Runner, EngineProcess] = {}
        self._in_process: InProcessEngine | None = None
        self._stats: dict[Runner, dict[str, float]] = defaultdict(dict)
        self._charged_work: dict[Runner, int] = defaultdict(int)
        self._next_poll: dict[Runner, float] = {}
        """For each engine that was due to join while it was still being compiled."""
        self._is_starting = (
            self._schedule.lead.engine.starts_in_process
            and options.uses("in_process")
            and options.sat_solver is None
            and (not ledger.problem.constraints or is_ready("lcg"))  # Else its steps are long.
            and max(ledger.problem.clause_count, ledger.problem.variable_count)
            <= tuning.IN_PROCESS_MAX_CLAUSES
        )

    @property
    def pids(self) -> list[int]:
        return [pid for process in self._processes.values() if (pid := process.child.pid)]

    @property
    def work_left(self) -> float:
        return (self._options.work_limit or math.inf) - self._ledger.stats["work"]

    @property
    def is_mid_turn(self) -> bool:
        """In lockstep on one CPU. How much of that turn has been reported is then up to chance."""
        is_busy = not all(process.is_waiting for process in self._processes.values())
        return is_busy and self._is_lockstep and self._threads == 1

    def run(self, seconds_left: float) -> bool:
        """Let the engines whose turn it is work, until a report comes. False if none is left."""
        if self._is_starting:
            self._run_in_process(self._schedule.lead)
            return True
        if not self.is_mid_turn:
            self._admit()
            self._chosen = self._schedule.choose()
        chosen = self._chosen
        for runner in self._processes.keys() - chosen:
            self._processes[runner].set_cpus(0)
        for runner in chosen.keys() - self._processes if may_fork() else ():
            load_search(runner.engine.name)  # Before the clock starts: this is no engine's time.
        start = time.monotonic()
        for runner, cpus in chosen.items():
            self._resume(runner, cpus)
        for runner in self._wait(min(tuning.TICK_SECONDS, seconds_left)) if chosen else ():
            self._receive(runner)
        self._charge_time(chosen, time.monotonic() - start)
        return bool(chosen)

    def take(self, messages: Iterable[Message], source: str, sender: Runner | None = None) -> None:
        """Record messages, and pass those that are news to every engine but their sender."""
        if self._certificate and not (sender and sender.engine.certifies):
            messages = _solutions(messages)
        for message in messages:
            is_floating = isinstance(message, LowerBound) and not message.exact
            if (is_floating and self._options.exact) or not self._ledger.apply(message):
                continue
            for runner, process in self._processes.items():
                if runner is not sender and self._options.uses("sharing"):
                    process.post(message)
            if self._in_process and sender is None:
                self._in_process.post(message)
            if isinstance(message, Solution | LowerBound):
                self._on_bounds(source)

    def free_memory(self) -> str:
        """End the largest engine, but the first to start last, since it can find models alone."""
        first, *others = self._processes
        runner = max(
            others, key=lambda r: private_memory(self._processes[r].child.pid), default=first
        )
        self._end(runner)
        self._chosen = {each: cpus for each, cpus in self._chosen.items() if each is not runner}
        return runner.engine.name

    def close(self) -> None:
        for runner in list(self._processes):
            self._end(runner)
        if self._next_poll:
            self.warnings.append(STILL_COMPILING)

    @property
    def _standing(self) -> Standing:
        ledger = self._ledger
        bounds = ledger.lower_bound, ledger.upper_bound
        return Standing(*bounds, ledger.typical_weight, ledger.incumbent is not None)

    def _admit(self) -> None:
        self._schedule.standing, now = self._standing, time.monotonic()
        for runner in self._schedule.due():
            if now >= self._next_poll.get(runner, 0):
                runner.has_joined = self._is_lockstep or is_ready(runner.engine.name)
                if not runner.has_joined:
                    self._next_poll[runner] = now + tuning.COMPILER_POLL_SECONDS

    def _resume(self, runner: Runner, cpus: int) -> None:
        if runner not in self._processes:
            self._processes[runner] = EngineProcess(*self._task(runner))
            self._ledger.stats["copies"] += bool(runner.entry.copy)
        process = self._processes[runner]
        process.set_cpus(cpus)
        if process.is_waiting:
            work = cpus * self._schedule.turn * tuning.WORK_PER_SECOND
            process.send_orders(math.ceil(min(work, self.work_left)))

    def _task(self, runner: Runner) -> tuple[str, Ledger, Options]:
        options, variant = self._options, runner.entry.variant
        copy = self._ledger.copy(is_blank=not options.uses("sharing"))
        if self._certificate and runner.engine.certifies:
            copy.log = self._certificate.new_log()
        if runner.engine.starts_by_sat and not self._is_starting:  # One try at the hint is enough.
            self._ledger.hint = []
        varied = replace(
            options,
            seed=options.seed ^ runner.entry.copy << 20,  # Slots differ in the low bits.
            sat_solver=options.sat_solver or variant.sat_solver,
            disable=options.disable + variant.disable,
        )
        return runner.engine.name, copy, varied

    def _run_in_process(self, runner: Runner) -> None:
        """Once its budget is spent, a process takes over from the cores that it found."""
        start = time.monotonic()
        engine = self._in_process = self._in_process or InProcessEngine(*self._task(runner))
        report = engine.run(int(min(tuning.IN_PROCESS_STEP_WORK, self.work_left)))
        self._take_report(runner, report)
        self._charge_time({runner: 1}, time.monotonic() - start)
        if runner.has_left or engine.ledger.work >= tuning.IN_PROCESS_WORK:
            self._is_starting, self._in_process = False, None
            self._stats[runner], self._charged_work[runner] = {}, 0

    def _charge_time(self, chosen: Mapping[Runner, int], seconds: float) -> None:
        for runner, cpus in chosen.items():
            self._ledger.stats[f"seconds_{runner.engine.name}"] += cpus * seconds
        if not self._is_lockstep:
            self._schedule.charge({runner: cpus * seconds for runner, cpus in chosen.items()})

    def _charge_work(self, runner: Runner, total: int) -> None:
        work, self._charged_work[runner] = total - self._charged_work[runner], total
        self._ledger.stats["work"] += work
        if self._is_lockstep:
            self._schedule.charge({runner: work / tuning.WORK_PER_SECOND})

    def _wait(self, seconds: float) -> list[Runner]:
        poll = select.poll()
        runners = {}
        for runner, process in self._processes.items():
            process.flush()
            has_more = select.POLLOUT if process.channel.is_sending else 0
            poll.register(process.channel.socket, select.POLLIN | has_more)
            runners[process.channel.socket.fileno()] = runner
        return [runners[descriptor] for descriptor, _ in poll.poll(1000 * max(seconds, 0))]

    def _receive(self, runner: Runner) -> None:
        channel = self._processes[runner].channel
        for report in channel.receive():
            self._take_report(runner, report)
            self._processes[runner].is_waiting = report.is_waiting
        if runner.has_left:
            self._end(runner)
        elif not channel.is_open:
            code = self._end(runner, has_crashed=True)
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            self.warnings.append(f"The {runner.engine.name} engine crashed: {cause}.")
            self._ledger.stats["engine_crashes"] += 1

    def _take_report(self, runner: Runner, report: Report) -> None:
        for name, value in report.stats.items():
            self._ledger.stats[name] += value - self._stats[runner].get(name, 0)
        self._stats[runner], self._schedule.standing = report.stats, self._standing
        if self._certificate and report.steps:  # In this order, Ctrl-C leaves a whole proof.
            self.take(_solutions(report.messages), runner.engine.name, runner)
            self._certificate.add(report.steps)
        self.take(report.messages, runner.engine.name, runner)
        self._schedule.record(runner, report.own_lower_bound, report.explored, self._standing)
        self._charge_work(runner, report.work)
        runner.has_left = report.is_last
        if isinstance(report.failure, SolverError):
            raise report.failure
        if report.failure:
            cause = "out of memory" if type(report.failure) is MemoryError else report.failure
            self.warnings.append(f"The {runner.engine.name} engine failed: {cause}.")

    def _end(self, runner: Runner, has_crashed: bool = False) -> int:
        runner.has_left = True
        return self._processes.pop(runner).end(has_crashed)


def _solutions(messages: Iterable[Message]) -> Iterable[Message]:
    return (message for message in messages if isinstance(message, Solution))
