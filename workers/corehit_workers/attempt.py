"""One worker's go at one job: fetch it, solve from its checkpoint, and report how that ended."""

import json
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from functools import partial
from typing import BinaryIO, TypeVar, cast

from redis import RedisError

from corehit.base.errors import CorehitError
from corehit.base.options import Options
from corehit.base.result import Progress, Result
from corehit.explanation import find_conflict
from corehit.formats.text import plain_text
from corehit.incremental.lesson import for_reuse
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.portfolio.portfolio import CRASHED
from corehit.portfolio.resources import MemoryBudget
from corehit.portfolio.supervisor import Watcher
from corehit.solving.options import parse_options
from corehit.solving.pipeline import run_solve
from corehit_workers.job_source import JobSource
from corehit_workers.logs import about, log
from corehit_workers.outbox import Outbox
from corehit_workers.reporter import Reporter
from corehit_workers.store import instances
from corehit_workers.store.slots import Heartbeat, Outcome, Slot

RETRY_INTERVAL = 0.2
SHORTEST_SOLVE = 0.001

Value = TypeVar("Value")


class _GaveUpError(Exception):
    """Redis is away, and the worker has been told to stop."""


class Attempt(Watcher):
    def __init__(self, slot: Slot, threads: int | None, is_stopping: Callable[[], bool]) -> None:
        self._slot, self._job = slot, slot.job
        self._threads, self._is_stopping = threads, is_stopping
        self._start: float | None = None
        self._outbox = Outbox()
        self._reporter = Reporter(slot, self._outbox, lambda: self._seconds)

    def run(self) -> None:
        details = partial(about, self._job.id, slot=self._slot.number)
        log.info("job taken", extra=details(attempt=self._job.attempts))
        try:
            self._retry(self._reporter.open)
            heartbeat = self._work()
            self._reporter.close()
            self._retry(partial(self._reporter.conclude, heartbeat))
        except _GaveUpError:
            log.warning("job left to its lease, as Redis is away", extra=details())
            return
        outcome = "dismissed" if self._reporter.has_lost_slot else heartbeat.outcome
        cause = {"cause": heartbeat.cause} if heartbeat.cause else {}
        seconds = round(self._elapsed, 3)
        log.info("job left", extra=details(outcome=outcome, seconds=seconds, **cause))

    def _work(self) -> Heartbeat:
        try:
            options, text = self._options(), self._download()
            attachments = self._retry(self._slot.attachments)
            self._source = JobSource(text, attachments, options, self._job.request.reading)
            self._start = time.monotonic()
            work = self._explain if self._job.request.task == "explain" else self._solve
            return work(options)
        except (CorehitError, MemoryError) as error:
            return Heartbeat(
                seconds=self._seconds,
                stats=self._outbox.stats,
                warnings=self._outbox.warnings,
                outcome="failed",
                cause=str(error) or "The worker ran out of memory.",
            )

    def _solve(self, options: Options) -> Heartbeat:
        result = run_solve(self._source, options, self, slot=self._slot.number)
        outcome, cause = self._judge(result, options)
        warnings = result.warnings + self._source.head_start.warnings
        return Heartbeat(
            seconds=self._seconds,
            stats=result.stats,
            warnings=[] if outcome == "handed_back" else warnings,
            outcome=outcome,
            cause=cause,
        )

    def _explain(self, options: Options) -> Heartbeat:
        memory = MemoryBudget(options.memory_limit)
        explanation = find_conflict(
            self._source, lambda: self._must_stop() or memory.is_exceeded([])
        )
        if self._is_stopping() and not (explanation.minimal or self._is_out_of_time):
            return Heartbeat(seconds=self._seconds, outcome="handed_back")
        answer = json.dumps(explanation.to_json())
        return Heartbeat(seconds=self._seconds, outcome="done", explanation=answer)

    def _judge(self, result: Result, options: Options) -> tuple[Outcome, str | None]:
        is_close_enough = result.gap is not None and result.gap <= options.gap
        if result.status == "infeasible" or is_close_enough or self._is_out_of_time:
            return "done", None
        if self._is_stopping():
            return "handed_back", None
        crashes = [warning for warning in result.warnings if CRASHED in warning]
        return ("crashed", crashes[-1]) if crashes else ("exhausted", None)

    def _options(self) -> Options:
        known = {option.name for option in fields(Options)}  # Another release may have stored it.
        options = parse_options({k: v for k, v in self._job.request.options.items() if k in known})
        return replace(
            for_reuse(options) if self._job.request.reusable else options,
            time_limit=max(self._job.seconds_left, SHORTEST_SOLVE),
            threads=options.threads or self._threads,
            seed=(options.seed + self._slot.number) % 2**64,
        )

    def _download(self) -> BinaryIO:
        """All of it before the clock starts, so that an outage does not use up the job's time."""
        fetch = partial(instances.get_chunk, self._slot.database, self._job.instance)
        chunks = deque(self._retry(partial(fetch, n)) for n in range(self._job.chunks))
        upload = _Stream(instances.unpack(chunks.popleft()) for _ in range(len(chunks)))
        return cast(BinaryIO, _Stream(self._within_limit(plain_text(upload))))

    def _within_limit(self, text: Iterable[bytes]) -> Iterator[bytes]:
        size = 0
        for chunk in text:
            size += len(chunk)
            self._job.request.limits.check_text(size)
            yield chunk

    def _retry(self, call: Callable[[], Value]) -> Value:
        while True:
            try:
                return call()
            except RedisError as error:
                if str(error).startswith("user_script"):  # A script's own fault will not pass.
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
        return self._reporter.has_lost_slot or self._is_stopping()

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        self._outbox.moves.append(replace(progress, seconds=self._job.seconds + progress.seconds))

    def exchange(self, ledger: Ledger) -> Iterator[tuple[str, Iterable[Message]]]:
        self._job.request.limits.check_formula(ledger.formula)
        yield from self._source.exchange(ledger, self._must_stop)
        self._outbox.note(ledger)
        inbox = self._reporter.inbox
        while inbox and not self._must_stop():
            yield "checkpoint", checkpoint.decode(ledger.problem, inbox.popleft())
        self._outbox.pass_over(ledger)

    def finished(self, ledger: Ledger) -> None:
        self._outbox.note(ledger)


class _Stream:
    """Pieces of bytes, as much of a file as the reader needs."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._pieces = filter(None, pieces)
        self._piece = b""

    def read(self, size: int, /) -> bytes:
        if size and not self._piece:
            self._piece = next(self._pieces, b"")
        data, self._piece = self._piece[:size], self._piece[size:]
        return data
