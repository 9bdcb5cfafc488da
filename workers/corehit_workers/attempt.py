"""One worker's go at one job: fetch it, solve from its checkpoint, and report how that ended."""

import json
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO, TypeVar

from redis import RedisError, ResponseError

from corehit.base.cancellation import run_cancellably
from corehit.base.errors import CorehitError, FormatError, ModelError, OptionError
from corehit.base.options import Options
from corehit.base.result import Progress
from corehit.explanation import find_conflict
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
from corehit.solving.options import parse_options
from corehit.solving.pipeline import run_solve
from corehit_workers.job_source import JobSource
from corehit_workers.logs import about, log
from corehit_workers.outbox import Outbox
from corehit_workers.reporter import Reporter
from corehit_workers.settings import Settings
from corehit_workers.stop_reasons import goal_reached, limit_reached
from corehit_workers.store import instances
from corehit_workers.store.slots import Heartbeat, Outcome, Slot

RETRY_INTERVAL = 0.2
SHORTEST_SOLVE = 0.001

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
        is_beside: bool = False,
    ) -> None:
        self._slot, self._job, self._is_beside = slot, slot.job, is_beside
        self._settings, self._is_stopping = settings, is_stopping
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
            self._retry(self._reporter.open)
            heartbeat = self._work()
            self._retry(partial(self._reporter.conclude, heartbeat))
        except _GaveUpError:
            log.warning("job left to its lease, as Redis is away", extra=details())
            return None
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
                request, options, file = self._job.request, self._options(), self._download()
                attachments = self._retry(self._slot.attachments)
                self._source = JobSource(file, attachments, request.reading, request.limits)
                self._start = time.monotonic()
                if request.task == "explain":
                    return self._explain(options)
                return self._solve(self._source.adapted(options))
        except CorehitError as error:
            reason = "bad_input" if isinstance(error, FormatError | ModelError) else "error"
            ending = {"outcome": "failed", "cause": str(error), "stop_reason": reason}
        except MemoryError:  # This worker's fault, not the job's: another may have the room.
            ending = {"outcome": "crashed", "cause": "it ran out of memory."}
        return Heartbeat(self._seconds, self._outbox.stats, self._outbox.warnings, **ending)

    def _solve(self, options: Options) -> Heartbeat:
        slot, is_reusable = self._slot.number, self._job.request.reusable
        result = run_solve(self._source, options, self, slot=slot, is_reusable=is_reusable)
        ending = partial(Heartbeat, self._seconds, result.stats)
        if (reason := goal_reached(result, options)) or self._is_out_of_time:
            return ending(result.warnings, "done", stop_reason=reason or "time_limit")
        if self._is_stopping():
            return ending([], "handed_back")
        if result.stats.get("engine_crashes"):
            return ending(result.warnings, "crashed", cause=result.warnings[-1])
        reason = limit_reached(result, options, self._elapsed - self._last_improvement.seconds)
        return ending(result.warnings, "exhausted", stop_reason=reason)

    def _explain(self, options: Options) -> Heartbeat:
        memory = MemoryBudget(options.memory_limit)
        if self._is_beside:
            memory.limit = INTERPRETER + SHARE_BESIDE * memory.limit
        explanation = find_conflict(
            self._source, lambda: self._must_stop() or memory.is_exceeded([])
        )
        if not (explanation.minimal or self._is_out_of_time):
            if self._is_stopping():
                return Heartbeat(seconds=self._seconds, outcome="handed_back")
            if self._is_beside:
                return Heartbeat(seconds=self._seconds, outcome="outgrown")
        if not self._job.request.has_lines:
            conflict = [replace(culprit, line=None) for culprit in explanation.conflict]
            explanation = replace(explanation, conflict=conflict)
        answer = json.dumps(explanation.to_json())
        return Heartbeat(seconds=self._seconds, outcome="done", explanation=answer)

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

    def finished(self, ledger: Ledger) -> None:
        self._outbox.note(ledger)
