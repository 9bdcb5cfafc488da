"""One worker's go at one job: fetch it, solve from its checkpoint, and report how that ended."""

import re
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO, TypeVar

from redis import RedisError, ResponseError

from corehit.base.cancellation import is_work_running, run_cancellably
from corehit.base.errors import CorehitError, FormatError, ModelError, OptionError
from corehit.base.formula import LOWEST_COST
from corehit.base.options import Options
from corehit.base.result import Progress, Result
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.portfolio import fork_server
from corehit.portfolio.limits import Limits
from corehit.portfolio.resources import (
    INTERPRETER,
    MEGABYTE,
    MemoryBudget,
    default_memory,
    default_threads,
)
from corehit.portfolio.supervisor import Watcher
from corehit.solving.live import LiveSolver, after
from corehit.solving.options import parse_options
from corehit.solving.pipeline import finish, run_solve
from corehit.solving.sources import statement_in
from corehit_workers.certifying import solve_with_certificate
from corehit_workers.job_source import JobSource
from corehit_workers.kept_problem import KeptProblem
from corehit_workers.logs import about, log
from corehit_workers.meter import resident_memory
from corehit_workers.outbox import Outbox, news_of
from corehit_workers.questions import answer, nothing_known
from corehit_workers.reporter import Reporter
from corehit_workers.settings import Settings
from corehit_workers.stop_reasons import goal_reached, limit_reached
from corehit_workers.store import instances
from corehit_workers.store.outlines import put_outline
from corehit_workers.store.records import IN_PROCESS, StopReason
from corehit_workers.store.slots import Heartbeat, News, Outcome, Slot

RETRY_INTERVAL = 0.2
SHORTEST_SOLVE = 0.001
LEAST_MEGABYTES = 1

SHARE_BESIDE = 0.1
"""Of a worker's memory, for a job beside its own. That one's default leaves 15% free."""

Value = TypeVar("Value")


class _GaveUpError(Exception):
    """Redis is away, and the worker has been told to stop."""


class Attempt(Watcher):
    def __init__(
        self,
        slot: Slot,
        settings: Settings,
        is_stopping: Callable[[], bool],
        kept: KeptProblem | None = None,
        is_beside: bool = False,
    ) -> None:
        """`kept` is what this process has of the job's file from earlier jobs, and gets more."""
        self._slot, self._job, self._is_beside = slot, slot.job, is_beside
        self._settings, self._is_stopping = settings, is_stopping
        self._kept = kept or KeptProblem()
        self._resident_at_start, self._is_sound = resident_memory(), False
        self._news: News | None = None
        self._start: float | None = None
        self._last_improvement = Progress(seconds=0, engine="")
        self._outbox = Outbox()
        self._reporter = Reporter(slot, self._outbox, lambda: self._seconds)

    def run(self) -> Outcome | None:
        """None if the slot was taken away, or Redis never heard of the outcome."""
        details = partial(about, self._job.id, slot=self._slot.number)
        log.info("job taken", extra=details(attempt=self._job.attempts))
        fork_server.start()  # Before the reporter's thread.
        try:
            self._retry(partial(self._reporter.open, bool(self._kept.file)))
            heartbeat = self._work()
            self._retry(self._store_outline)
            self._retry(partial(self._reporter.conclude, heartbeat, self._news))
        except _GaveUpError:
            log.warning("job left to its lease, as Redis is away", extra=details())
            return None
        self._is_sound = heartbeat.outcome != "crashed" and heartbeat.stop_reason != "error"
        outcome = None if self._reporter.has_lost_slot else heartbeat.outcome
        cause = {"cause": heartbeat.cause} if heartbeat.cause else {}
        seconds = round(self._elapsed, 3)
        log.info(
            "job left", extra=details(outcome=outcome or "dismissed", seconds=seconds, **cause)
        )
        return outcome

    def _work(self) -> Heartbeat:
        ending: dict[str, Any]
        try:
            with closing(self._reporter):
                request, options = self._job.request, self._options()
                file = None if self._kept.file else self._download()
                attachments = self._retry(self._slot.attachments)
                self._source = JobSource(self._kept, file, attachments, request)
                self._start = time.monotonic()
                if request.task != "solve":
                    return self._answer(options)
                is_follow_up = attachments.changes and not attachments.warm_start
                is_plain = request.workers == 1 and not request.certificate
                return self._solve(options, bool(is_follow_up) and is_plain)
        except CorehitError as error:
            reason = "bad_input" if isinstance(error, FormatError | ModelError) else "error"
            ending = {"outcome": "failed", "cause": str(error), "stop_reason": reason}
        except MemoryError:  # This worker's fault, not the job's: another may have the room.
            ending = {"outcome": "crashed", "cause": "it ran out of memory."}
        return Heartbeat(self._seconds, self._outbox.stats, self._outbox.warnings, **ending)

    def _solve(self, options: Options, may_be_live: bool) -> Heartbeat:
        slot, is_reusable = self._slot.number, self._job.request.reusable
        if not (result := self._solve_live(options) if may_be_live else None):
            rest = self._source.adapted(self._rest(options))
            run = partial(run_solve, self._source, watcher=self, slot=slot, is_reusable=is_reusable)
            if self._job.request.certificate:
                result = solve_with_certificate(run, rest, self._slot, self._retry)
            else:
                result = run(rest)
            result = replace(result, warnings=_naming_limit(result.warnings, options))
        ending = partial(Heartbeat, self._seconds, result.stats)
        if (reason := goal_reached(result, options)) or self._is_out_of_time:
            return ending(result.warnings, "done", stop_reason=reason or "time_limit")
        if self._is_stopping():
            return ending([], "handed_back")
        if result.stats.get("engine_crashes"):
            return ending(result.warnings, "crashed", cause=result.warnings[-1])
        reason = limit_reached(result, options, self._elapsed - self._last_improvement.seconds)
        return ending(result.warnings, "exhausted", stop_reason=reason)

    def _solve_live(self, options: Options) -> Result | None:
        """None if it is one for the portfolio."""
        limits = Limits(options, self.should_stop)
        try:
            problem, now = limits.read(self._source.live)
        except CancelledError:
            return finish(Result(lower_bound=LOWEST_COST), options, limits)
        if now.cores:
            return None
        result = problem.solve(self._rest(options), now.assumed, self.should_stop)
        if not (result and problem.solver) or result.status == "unknown":
            return None
        self._job.request.limits.check_formula(problem.solver.formula)
        self._news = news_of(result, problem.solver, self._seconds)
        return result

    def _answer(self, options: Options) -> Heartbeat:
        memory, request = MemoryBudget(options.memory_limit), self._job.request
        if self._is_beside:
            memory.limit = INTERPRETER + SHARE_BESIDE * memory.limit

        def must_stop() -> bool:
            return self._must_stop() or memory.is_exceeded([])

        try:
            problem, now = run_cancellably(self._source.live, must_stop)
            rest = options if request.task in IN_PROCESS else self._rest(options)
            text, is_complete = answer(request, problem, now.assumed, rest, must_stop)
        except CancelledError:
            text, is_complete = nothing_known(request.task), False
        if not (is_complete or self._is_out_of_time):
            if self._is_stopping():
                return Heartbeat(seconds=self._seconds, outcome="handed_back")
            if self._is_beside:
                return Heartbeat(seconds=self._seconds, outcome="outgrown")
        reason: StopReason = "optimal" if is_complete else "time_limit"
        return Heartbeat(seconds=self._seconds, outcome="done", stop_reason=reason, answer=text)

    def _store_outline(self) -> None:
        if self._kept.file and (statement := statement_in(self._kept.file)):
            put_outline(self._slot.database, self._job, statement)

    @property
    def is_worth_keeping(self) -> bool:
        """Its process, for follow-ups. Plain clauses are quick to read, and seldom have any."""
        file, request = self._kept.file, self._job.request
        is_asked_about = request.reusable or request.parent or (file and statement_in(file))
        return bool(file and is_asked_about) and self._is_sound and not is_work_running()

    def _options(self) -> Options:
        try:
            options = parse_options(self._job.request.options)
        except OptionError as error:  # The API checked them, so a later release stored the job.
            raise OptionError(f"{error} Upgrade the workers, and resume the job.") from None
        threads = options.threads or self._settings.threads or default_threads()
        memory_mb = options.memory_limit or self._settings.memory_mb
        return replace(
            options,
            time_limit=max(self._job.seconds_left, SHORTEST_SOLVE),
            threads=min(threads, self._slot.most_threads),
            # Past what there is, the kernel would act first, and may end the whole container.
            memory_limit=memory_mb and min(memory_mb, (default_memory() + INTERPRETER) / MEGABYTE),
            seed=(options.seed + self._slot.number) % 2**64,
        )

    def _rest(self, options: Options) -> Options:
        """With the time and the memory that are left, since a solve counts from its own start."""
        used, limit = max(0, resident_memory() - self._resident_at_start), options.memory_limit
        left = limit and max(limit - used / MEGABYTE, LEAST_MEGABYTES)
        return replace(after(options, self._start or 0), memory_limit=left)

    def _download(self) -> BinaryIO:
        """All of it before the clock starts, so that an outage does not use up the job's time."""
        file = self._job.files["instance"]
        fetches = (partial(file.get_chunk, self._slot.database, n) for n in range(file.chunks))
        return instances.open_chunks(map(self._retry, fetches))

    def _retry(self, call: Callable[[], Value]) -> Value:
        while True:
            try:
                return call()
            except RedisError as error:
                if type(error) is ResponseError and error.status_code == "ERR":  # Not an outage.
                    raise
                if self._is_stopping():
                    raise _GaveUpError from None
                time.sleep(RETRY_INTERVAL)

    @property
    def _elapsed(self) -> float:
        return 0.0 if self._start is None else time.monotonic() - self._start

    @property
    def _seconds(self) -> float:
        """On the job's clock."""
        return self._job.seconds + self._elapsed

    def _must_stop(self) -> bool:
        return self.should_stop() or self._is_out_of_time

    @property
    def _is_out_of_time(self) -> bool:
        return self._elapsed >= self._job.seconds_left

    # The supervisor's calls

    def should_stop(self) -> bool:
        return self._reporter.has_ended or self._is_stopping()

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        if progress.upper_bound != self._last_improvement.upper_bound:
            self._last_improvement = progress
        self._outbox.moves.append(replace(progress, seconds=self._job.seconds + progress.seconds))

    def exchange(self, ledger: Ledger, limits: Limits) -> Iterator[tuple[str, Iterable[Message]]]:
        self._outbox.phase = "solving"
        self._job.request.limits.check_formula(ledger.formula)
        yield from self._source.exchange(ledger, limits)
        self._outbox.note(ledger)
        inbox = self._reporter.inbox
        while inbox and not self._must_stop():
            decode = partial(checkpoint.decode, ledger, inbox.popleft())
            yield "checkpoint", run_cancellably(decode, self._must_stop)
        self._outbox.pass_over(ledger)

    def solved_live(self, solver: LiveSolver) -> None:
        self._source.live()[0].adopt(solver, self._job.request.reading)

    def finished(self, ledger: Ledger) -> None:
        self._outbox.note(ledger)


def _naming_limit(warnings: list[str], options: Options) -> list[str]:
    """The job's, and not the part that was left for the solve."""
    if not (limit := options.memory_limit):
        return warnings
    return [re.sub(r"(?<=^The memory limit of )\d+", f"{limit:.0f}", each) for each in warnings]
