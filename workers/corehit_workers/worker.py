"""The RQ worker. It claims a slot for each entry, and forks a process (RQ's horse) to solve in."""

import contextlib
import gc
import mmap
import os
import signal
import time
from typing import Any

import psutil
from redis import RedisError
from rq import Queue, Worker
from rq.exceptions import DequeueTimeout
from rq.job import Job as QueueEntry
from rq.serializers import JSONSerializer

from corehit.portfolio.forking import die_with_parent
from corehit.warmup import warm_up
from corehit_workers.attempt import Attempt
from corehit_workers.logs import about, log
from corehit_workers.settings import Settings
from corehit_workers.store.database import Database, connect
from corehit_workers.store.queue import fill_queue, rq_queue
from corehit_workers.store.slots import Slot, sweep

BEAT = 1
"""Seconds between two rounds of upkeep."""

WARM_UP_INTERVAL = 5.0
"""Seconds between two looks for newly compiled kernels, which each horse would load again."""

LONGEST_OVERRUN = 600
"""Seconds past its job's time limit after which a horse that is busy but silent counts as hung."""

RETRY_INTERVAL = 0.25
REGISTRATION = 15
"""Seconds for which a silent worker still counts as present."""

_attempt: Attempt | None = None


def take_slot() -> None:
    """What an entry runs."""
    assert _attempt, "Entries are for `corehit worker`, not for `rq worker`."
    _attempt.run()


def work(redis_url: str, settings: Settings) -> None:
    """Take jobs until SIGTERM or Ctrl-C, and then hand back the one in hand."""
    database = Database(redis_url)
    warm_up(wait=False)
    gc.freeze()  # Or each horse's collector would copy the pages that it inherits.
    stop_flag = _StopFlag()
    stop_flag.listen()
    is_away = False
    while not stop_flag.is_set():
        _show_life(settings)
        try:
            database.check()
            worker = _SolverWorker(redis_url, database, settings, stop_flag)
            worker.register_birth()  # type: ignore[no-untyped-call]
            is_away = False
            log.info("worker ready")
            worker.take_jobs()
        except RedisError as error:
            if not is_away:
                log.warning("waiting for Redis: %s", error)
            is_away = True
            time.sleep(RETRY_INTERVAL)
    log.info("worker stopped")


class _StopFlag:
    """The order to stop, in memory that the worker shares with its horses: no race with a fork."""

    def __init__(self) -> None:
        self._flag = mmap.mmap(-1, 1)

    def listen(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self._flag.__setitem__(0, 1))

    def is_set(self) -> bool:
        return bool(self._flag[0])


class _SolverWorker(Worker):
    def __init__(
        self, url: str, database: Database, settings: Settings, stop_flag: _StopFlag
    ) -> None:
        redis = connect(url)  # RQ changes the timeouts of the connection that it is given.
        super().__init__(
            [rq_queue(redis)],
            connection=redis,
            serializer=JSONSerializer,
            worker_ttl=REGISTRATION,
            job_monitoring_interval=BEAT,
            maintenance_interval=60,
        )
        self._database, self._settings, self._stop_flag = database, settings, stop_flag
        self._next_sweep = self._next_warm_up = 0.0
        self._death: str | None = None

    def take_jobs(self) -> None:
        """In place of RQ's loop, which backs off for a minute and finishes its job on SIGTERM."""
        while not self._stop_flag.is_set():
            self._keep_up()
            if self.should_run_maintenance_tasks:
                self.run_maintenance_tasks()  # type: ignore[no-untyped-call]
            if time.monotonic() >= self._next_warm_up:
                warm_up(wait=False)
                self._next_warm_up = time.monotonic() + WARM_UP_INTERVAL
            with contextlib.suppress(DequeueTimeout):
                taken = Queue.dequeue_any(
                    self.queues, BEAT, connection=self.connection, serializer=JSONSerializer
                )
                if taken:
                    self._use(*taken)
        self.register_death()  # type: ignore[no-untyped-call]

    def _use(self, entry: QueueEntry, queue: Queue) -> None:
        global _attempt
        is_stopping = self._stop_flag.is_set
        slot = None if is_stopping() else Slot.claim(self._database, self._settings.lease)
        if slot is None:
            queue.intermediate_queue.remove(entry.id)
            entry.delete(remove_from_queue=False)
        else:
            _attempt = Attempt(slot, self._settings, is_stopping)
            self._slot, self._death, self._cpu_seconds = slot, None, 0.0
            self._renew_until = time.monotonic() + slot.job.seconds_left + LONGEST_OVERRUN
            entry.func_name = f"{__name__}.{take_slot.__name__}"  # Whichever release made it.
            try:
                self.execute_job(entry, queue)
            finally:
                cause = self._death or "its solving process met an error; see the worker's log."
                if slot.release(cause):
                    log.warning("job lost its process", extra=about(slot.job.id, cause=cause))
        fill_queue(self._database)

    def _keep_up(self) -> None:
        if time.monotonic() >= self._next_sweep:
            self._next_sweep = time.monotonic() + BEAT / 2
            _show_life(self._settings)
            self.heartbeat()
            sweep(self._database, self._settings.lease)

    def _renew_lease(self) -> None:
        """For a horse that is at work. Its own reports wait while a long call holds its GIL."""
        with contextlib.suppress(psutil.NoSuchProcess):
            cpu_seconds = sum(psutil.Process(self.horse_pid).cpu_times()[:2])
            if cpu_seconds > self._cpu_seconds and time.monotonic() < self._renew_until:
                self._slot.renew()
            self._cpu_seconds = cpu_seconds

    # RQ's hooks

    def heartbeat(self, timeout: int | None = None, pipeline: Any = None) -> None:
        super().heartbeat(REGISTRATION, pipeline)

    def setup_work_horse_signals(self) -> None:
        die_with_parent(self.pid or 0)

    def maintain_heartbeats(self, job: QueueEntry, execution: Any) -> None:
        with contextlib.suppress(RedisError):  # The horse solves on, so we must go on watching it.
            self._renew_lease()
            self._keep_up()
            super().maintain_heartbeats(job, execution)

    def wait_for_horse(self) -> Any:
        pid, status, usage = super().wait_for_horse()
        if status and os.WIFSIGNALED(status):
            name = signal.Signals(os.WTERMSIG(status)).name
            hint = ", as when memory runs out" if name == "SIGKILL" else ""
            self._death = f"its solving process was ended by {name}{hint}."
        return pid, status, usage


def _show_life(settings: Settings) -> None:
    if settings.health_file:
        settings.health_file.touch()
