"""A solve's reports to Redis, on a thread of its own, so that no outage holds the solver up."""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from redis import RedisError

from corehit_workers.logs import about, log
from corehit_workers.meter import Meter
from corehit_workers.outbox import Outbox
from corehit_workers.store.connection import follow_primary
from corehit_workers.store.slots import Heartbeat, News, Slot

INTERVAL, SHARING_INTERVAL = 0.2, 0.05
"""Seconds between reports, alone on a job and with others. A cancel waits for the next."""

RENEWAL_INTERVAL = 0.5
"""Seconds between writes when there is no news. A lost worker's job gains at most this time."""

PACKING_SHARE = 0.5
"""The most of its time that the thread spends encoding. With a huge model, more publishes it
sooner, and less leaves more time to the supervisor."""


class Reporter:
    def __init__(self, slot: Slot, outbox: Outbox, clock: Callable[[], float]) -> None:
        self.inbox: deque[bytes] = deque()
        """Checkpoints from the store, in the order in which they must be applied."""
        self.has_lost_slot = False
        """The job was cancelled, or has ended, or the slot is another worker's now."""
        self._slot, self._outbox, self._clock = slot, outbox, clock
        self._closing = threading.Event()
        self._thread: Future[None] | None = None
        self._next_renewal = self._next_packing = 0.0

    def open(self, has_worked: bool) -> None:
        """Fetch the checkpoint, and start reporting."""
        self._meter = Meter(has_worked)  # Only here are we in the process that solves.
        self._report()
        # Made only here: since Python 3.13, a thread from before a fork cannot start after it.
        self._thread = ThreadPoolExecutor(1, "corehit-reporter").submit(self._run)

    @property
    def has_ended(self) -> bool:
        """It has lost the slot or met an error. Either way, solving on is of no use."""
        return bool(self._thread and self._thread.done())

    def close(self) -> None:
        """Raises the error that ended the thread, if one did."""
        self._closing.set()
        if self._thread:
            self._thread.result()

    def conclude(self, heartbeat: Heartbeat, news: News | None = None) -> None:
        """The last report, after `close`."""
        news = news or self._outbox.pack(self._slot)
        self._meter.read()
        self.has_lost_slot = self._slot.report(self._completed(heartbeat), news) is None

    def _completed(self, heartbeat: Heartbeat) -> Heartbeat:
        cpu_seconds, megabytes = self._meter.cpu_seconds, self._meter.peak_memory_mb
        return replace(
            heartbeat, phase=self._outbox.phase, cpu_seconds=cpu_seconds, peak_memory_mb=megabytes
        )

    def _run(self) -> None:
        interval = INTERVAL if self._slot.job.request.workers == 1 else SHARING_INTERVAL
        is_away, next_reading = False, 0.0
        while not self.has_lost_slot and not self._closing.wait(interval):
            if time.monotonic() >= next_reading:
                next_reading = time.monotonic() + RENEWAL_INTERVAL
                self._meter.read()
                follow_primary(self._slot.database.redis)
            try:
                self._report()
                is_away = False
            except RedisError as error:
                if not is_away:
                    details = about(self._slot.job.id, cause=str(error))
                    log.warning("Redis is away; solving on", extra=details)
                is_away = True

    def _report(self) -> None:
        start, outbox = time.monotonic(), self._outbox
        cpu_seconds = time.thread_time()  # Time spent waiting for the GIL costs nobody.
        news = outbox.pack(self._slot) if start >= self._next_packing else None
        if news:
            self._next_packing = start + (time.thread_time() - cpu_seconds) / PACKING_SHARE
        is_due = news or start >= self._next_renewal
        heartbeat = Heartbeat(self._clock(), outbox.stats, outbox.warnings) if is_due else None
        checkpoints = self._slot.report(heartbeat and self._completed(heartbeat), news)
        if news:
            outbox.mark_sent()
        if heartbeat:
            self._next_renewal = start + RENEWAL_INTERVAL
        self.has_lost_slot = checkpoints is None
        self.inbox.extend(checkpoints or ())
