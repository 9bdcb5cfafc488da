"""One worker's go at one job: fetch it, solve from its checkpoint, and report how that ended."""

import json
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import BinaryIO, TypeVar

from redis import RedisError, ResponseError

from corehit.base.cancellation import run_cancellably
from corehit.base.errors import CorehitError, OptionError
from corehit.base.options import Options
from corehit.base.result import Progress, Result
from corehit.explanation import find_conflict
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.portfolio import fork_server
from corehit.portfolio.limits import Limits
from corehit.portfolio.resources import MemoryBudget
from corehit.portfolio.supervisor import Watcher
from corehit.solving.options import parse_options
from corehit.solving.pipeline import run_solve
from corehit_workers.job_source import JobSource
from corehit_workers.logs import about, log
from corehit_workers.outbox import Outbox
from corehit_workers.reporter import Reporter
from corehit_workers.settings import Settings
from corehit_workers.store import instances
from corehit_workers.store.slots import Heartbeat, Outcome, Slot

RETRY_INTERVAL = 0.2
SHORTEST_SOLVE = 0.001

Value = TypeVar("Value")


class _GaveUpError(Exception):
    """Redis is away, and the worker has been told to stop."""


class Attempt(Watcher):
    def __init__(self, slot: Slot, settings: Settings, is_stopping: Callable[[], bool]) -> None:
        self._slot, self._job = slot, slot.job
        self._settings, self._is_stopping = settings, is_stopping
        self._start: float | None = None
        self._outbox = Outbox()
        self._reporter = Reporter(slot, self._outbox, lambda: self._seconds)

    def run(self) -> None:
        details = partial(about, self._job.id, slot=self._slot.number)
        log.info("job taken", extra=details(attempt=self._job.attempts))
        fork_server.start()  # Before the reporter's thread.
        try:
            self._retry(self._reporter.open)
            heartbeat = self._work()
            self._retry(partial(self._reporter.conclude, heartbeat))
        except _GaveUpError:
            log.warning("job left to its lease, as Redis is away", extra=details())
            return
        outcome = "dismissed" if self._reporter.has_lost_slot else heartbeat.outcome
        cause = {"cause": heartbeat.cause} if heartbeat.cause else {}
        seconds = round(self._elapsed, 3)
        log.info("job left", extra=details(outcome=outcome, seconds=seconds, **cause))

    def _work(self) -> Heartbeat:
        outcome: Outcome
        try:
            with closing(self._reporter):
                request, options, file = self._job.request, self._options(), self._download()
                attachments = self._retry(self._slot.attachments)
                self._source = JobSource(file, attachments, request.reading, request.limits)
                self._start = time.monotonic()
                if request.task == "explain":
                    return self._explain(options)
                return self._solve(self._source.adapted(options))
        except CorehitError as error:
            outcome, cause = "failed", str(error)
        except MemoryError:  # This worker's fault, not the job's: another may have the room.
            outcome, cause = "crashed", "it ran out of memory."
        return Heartbeat(self._seconds, self._outbox.stats, self._outbox.warnings, outcome, cause)

    def _solve(self, options: Options) -> Heartbeat:
        slot, is_reusable = self._slot.number, self._job.request.reusable
        result = run_solve(self._source, options, self, slot=slot, is_reusable=is_reusable)
        outcome, cause = self._judge(result, options)
        warnings = [] if outcome == "handed_back" else result.warnings
        return Heartbeat(self._seconds, result.stats, warnings, outcome, cause)

    def _explain(self, options: Options) -> Heartbeat:
        memory = MemoryBudget(options.memory_limit)
        explanation = find_conflict(
            self._source, lambda: self._must_stop() or memory.is_exceeded([])
        )
        if self._is_stopping() and not (explanation.minimal or self._is_out_of_time):
            return Heartbeat(seconds=self._seconds, outcome="handed_back")
        if not self._job.request.has_lines:
            conflict = [replace(culprit, line=None) for culprit in explanation.conflict]
            explanation = replace(explanation, conflict=conflict)
        answer = json.dumps(explanation.to_json())
        return Heartbeat(seconds=self._seconds, outcome="done", explanation=answer)

    def _judge(self, result: Result, options: Options) -> tuple[Outcome, str | None]:
        is_close_enough = result.gap is not None and result.gap <= options.gap
        if result.status == "infeasible" or is_close_enough or self._is_out_of_time:
            return "done", None
        if self._is_stopping():
            return "handed_back", None
        if result.stats.get("engine_crashes"):
            return "crashed", result.warnings[-1]
        return "exhausted", None

    def _options(self) -> Options:
        try:
            options = parse_options(self._job.request.options)
        except OptionError as error:  # The API checked them, so a later release stored the job.
            raise OptionError(f"{error} Upgrade the workers, and resume the job.") from None
        return replace(
            options,
            time_limit=max(self._job.seconds_left, SHORTEST_SOLVE),
            threads=options.threads or self._settings.threads,
            memory_limit=options.memory_limit or self._settings.memory_mb,
            seed=(options.seed + self._slot.number) % 2**64,
        )

    def _download(self) -> BinaryIO:
        """All of it before the clock starts, so that an outage does not use up the job's time."""
        fetch = partial(instances.get_chunk, self._slot.database, self._job.instance)
        return instances.open_chunks(
            self._retry(partial(fetch, n)) for n in range(self._job.chunks)
        )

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
        self._outbox.moves.append(replace(progress, seconds=self._job.seconds + progress.seconds))

    def exchange(self, ledger: Ledger, limits: Limits) -> Iterator[tuple[str, Iterable[Message]]]:
        self._job.request.limits.check_formula(ledger.formula)
        yield from self._source.exchange(ledger, limits)
        self._outbox.note(ledger)
        inbox = self._reporter.inbox
        while inbox and not self._must_stop():
            decode = partial(checkpoint.decode, ledger, inbox.popleft())
            yield "checkpoint", run_cancellably(decode, self._must_stop)
        self._outbox.pass_over(ledger)

    def finished(self, ledger: Ledger) -> None:
        self._outbox.note(ledger)
