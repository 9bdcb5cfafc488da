"""Wakes the requests that wait on a job. One reader of a stream serves them all."""

import asyncio
import contextlib
import threading
from collections import defaultdict
from collections.abc import AsyncGenerator, Iterator

from redis import RedisError

from corehit_workers.store.database import Database

CHANGES = "corehit:changes"
"""The stream that carries the id of each job that changes."""

LONGEST_SLEEP = 1.0
"""Seconds after which a request looks anyway, since an announcement can be lost."""


class Changes:
    def __init__(self, database: Database) -> None:
        self.is_closing = False
        """Set at shutdown, which no waiting request may hold up."""
        self._database = database
        self._waiters: defaultdict[str, set[asyncio.Event]] = defaultdict(set)

    async def of(self, job_id: str, seconds: float) -> AsyncGenerator[None]:
        """Yields at once, then whenever the job may have changed, and last when time is up."""
        clock, changed = asyncio.get_running_loop().time, asyncio.Event()
        deadline = clock() + seconds
        self._waiters[job_id].add(changed)
        try:
            yield
            while clock() < deadline and not self.is_closing:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(min(LONGEST_SLEEP, deadline - clock())):
                        await changed.wait()
                changed.clear()
                yield
        finally:
            self._waiters[job_id].discard(changed)
            if not self._waiters[job_id]:
                del self._waiters[job_id]

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        done = threading.Event()
        arguments = (asyncio.get_running_loop(), done)
        threading.Thread(target=self._listen, args=arguments, daemon=True).start()
        try:
            yield
        finally:
            done.set()

    def close(self) -> None:
        self.is_closing = True
        for job_id in self._waiters:
            self._wake(job_id)

    def _listen(self, loop: asyncio.AbstractEventLoop, done: threading.Event) -> None:
        last = "$"
        while not done.is_set():
            try:
                for _, entries in self._database.redis.xread({CHANGES: last}, block=1000):
                    last = entries[-1][0]
                    for job_id in {fields[b"id"].decode() for _, fields in entries}:
                        if job_id in self._waiters:
                            loop.call_soon_threadsafe(self._wake, job_id)
            except RedisError:
                last = "$"
                done.wait(0.2)

    def _wake(self, job_id: str) -> None:
        for changed in self._waiters.get(job_id, ()):
            changed.set()
