"""The RQ worker. It claims a slot for each entry, and solves in another process: RQ's horse."""

import contextlib
import gc
import math
import os
import signal
import socket
import time
from typing import Any

from redis import RedisError
from redis.exceptions import NoPermissionError
from rq import Queue, Worker, get_current_job, worker_registration
from rq.exceptions import DequeueTimeout
from rq.executions import Execution
from rq.job import Job as QueueEntry
from rq.serializers import JSONSerializer
from rq.suspension import is_suspended
from rq.utils import now
from rq.worker import WorkerStatus

from corehit.portfolio.forking import die_with_parent
from corehit.portfolio.resources import MEGABYTE, default_memory
from corehit.warmup import warm_up
from corehit_workers.attempt import SHARE_BESIDE, Attempt
from corehit_workers.certifying import remove_abandoned_folders
from corehit_workers.children import is_orphan
from corehit_workers.holding import HeldSlot, SideJob
from corehit_workers.horses import Horse, IdleHorses, next_work
from corehit_workers.kept_problem import KeptProblem
from corehit_workers.logs import log
from corehit_workers.settings import Settings
from corehit_workers.stopping import StopOrder
from corehit_workers.store.connection import connect, follow_primary
from corehit_workers.store.database import Database
from corehit_workers.store.opening import open_store
from corehit_workers.store.queue import TASK, balance_queue, rq_queue
from corehit_workers.store.slots import Slot, sweep

BEAT = 1
"""Seconds between two rounds of upkeep."""

WARM_UP_INTERVAL = 5.0
"""Seconds between two looks for newly compiled kernels, which each horse would load again."""

GIVING_WAY = 0.001
"""Seconds after an entry that gave no job, as when that is left to another worker."""

RETRY_INTERVAL = 0.25
REGISTRATION = 15
"""Seconds for which a silent worker still counts as present."""

REMEMBERED = 60
"""Seconds for which RQ counts an attempt as finished or failed."""

_attempt: Attempt | None = None


class _JobFailedError(Exception):
    """Tells RQ what the store knows already."""


def run_attempt() -> None:
    """What an entry runs."""
    assert _attempt, "Entries are for `corehit worker`, not for `rq worker`."
    outcome, entry = _attempt.run(), get_current_job()
    if outcome in ("failed", "crashed"):
        raise _JobFailedError
    if entry and outcome not in ("done", "exhausted"):
        entry.result_ttl = 0


def _entry_for(slot: Slot, queue: Queue) -> QueueEntry:
    """Under the job's id, by which RQ's tools show it and can stop it."""
    name = f"{slot.job.id}-{slot.number}".removesuffix("-0")
    kept: Any = {"result_ttl": REMEMBERED, "failure_ttl": REMEMBERED}
    return queue.create_job(TASK, job_id=name, description=f"job {name}", timeout=-1, **kept)


def work(redis_url: str, settings: Settings) -> None:
    """Take jobs until SIGTERM or Ctrl-C, and then hand back the one in hand."""
    warm_up(wait=False)
    gc.freeze()  # Or each horse's collector would copy the pages that it inherits.
    _SolverWorker(redis_url, settings).take_jobs()


class _SolverWorker(Worker):
    def __init__(self, url: str, settings: Settings) -> None:
        redis = connect(url)  # RQ changes the timeouts of the connection that it is given.
        super().__init__(
            [rq_queue(redis)],
            connection=redis,
            serializer=JSONSerializer,
            worker_ttl=REGISTRATION,
            job_monitoring_interval=BEAT,
            maintenance_interval=60,
            prepare_for_work=False,  # That needs Redis, which may be away.
        )
        self.hostname, self.pid, self.birth_date = socket.gethostname(), os.getpid(), now()
        self._database, self._settings = Database(url), settings
        self._stop = StopOrder(settings.drain_seconds)
        self._commands: Any = redis.pubsub(ignore_subscribe_messages=True)
        self._side_job: SideJob | None = None
        share = SHARE_BESIDE * (settings.memory_mb or default_memory() / MEGABYTE)
        self._idle = IdleHorses(
            MEGABYTE * (share if settings.cache_mb is None else settings.cache_mb)
        )
        self._next_upkeep = self._next_warm_up = 0.0

    def take_jobs(self) -> None:
        """In place of RQ's loop, which backs off for a minute and finishes its job on SIGTERM."""
        self._stop.listen()
        is_ready: bool | None = None
        while not self._stop.is_given() or (self._side_job and not self._stop.is_due()):
            try:
                if not is_ready:
                    self._check_in()
                    open_store(self._database)
                    self._register()
                    log.info("worker ready")
                is_ready = True
                self._take_job()
            except RedisError as error:
                if is_ready is not False:
                    log.warning("waiting for Redis: %s", error)
                is_ready = False
                time.sleep(RETRY_INTERVAL)
        if self._side_job:
            self._side_job.wait()
        self._idle.trim(0)
        with contextlib.suppress(RedisError):
            self.register_death()  # type: ignore[no-untyped-call]
        log.info("worker stopped")

    def _take_job(self) -> None:
        self._keep_up()
        if self.should_run_maintenance_tasks:
            remove_abandoned_folders()
            self.run_maintenance_tasks()  # type: ignore[no-untyped-call]
        if time.monotonic() >= self._next_warm_up:
            warm_up(wait=False)
            self._next_warm_up = time.monotonic() + WARM_UP_INTERVAL
        is_paused = self._stop.is_given() or is_suspended(self.connection)
        state = WorkerStatus.SUSPENDED if is_paused else WorkerStatus.IDLE
        if state != self.get_state():
            self.set_state(state)
        if is_paused:
            time.sleep(RETRY_INTERVAL)
            return
        with contextlib.suppress(DequeueTimeout):
            given: Any = {"connection": self.connection, "serializer": JSONSerializer}
            if taken := Queue.dequeue_any(self.queues, BEAT, **given):
                self._use(*taken)

    def _use(self, entry: QueueEntry, queue: Queue) -> None:
        slot = self._claim()
        writes = self.connection.pipeline()
        writes.lrem(queue.intermediate_queue_key, 1, entry.id)
        writes.delete(entry.key)
        if slot:
            self._held = HeldSlot(slot)
            try:
                self._solve(slot, queue, writes)
            finally:
                self._held.release()
        else:
            writes.execute()
            time.sleep(GIVING_WAY)
        balance_queue(self._database)

    def _solve(self, slot: Slot, queue: Queue, writes: Any) -> None:
        entry = _entry_for(slot, queue)
        for registry in (queue.finished_job_registry, queue.failed_job_registry):
            writes.zrem(registry.key, entry.id)
        entry.save(writes)
        writes.execute()
        self.executions.clear()  # An outage may have left the last.
        self.execute_job(entry, queue)

    def _claim(self, beside: bool = False) -> Slot | None:
        if self._stop.is_given():
            return None
        return Slot.claim(self._database, self._settings.lease, beside, self.key)

    def _keep_up(self) -> None:
        if time.monotonic() >= self._next_upkeep:
            self._next_upkeep = time.monotonic() + BEAT / 2
            self._check_in()
            if self._side_job and not self._side_job.tend():
                self._side_job = None
            self._idle.trim()
            follow_primary(self.connection)
            self._obey_commands()
            sweep(self._database, self._settings.lease)
            self._register()

    def _check_in(self) -> None:
        """With whoever runs us: `serve`, or a container's health check."""
        if is_orphan():
            signal.raise_signal(signal.SIGINT)
        if self._settings.health_file:
            self._settings.health_file.touch()

    def _register(self) -> None:
        """Again and again under one name, since Redis may have lost it."""
        writes = self.connection.pipeline()
        self.heartbeat(pipeline=writes)
        worker_registration.register(self, writes)
        is_new, *_, is_newly_listed = writes.execute()
        if is_new or is_newly_listed:
            self.connection.hset(self.key, mapping=self.serialize() | {"state": self.get_state()})

    def _obey_commands(self) -> None:
        """RQ's own listener is a thread, and only a process with one thread may fork."""
        try:
            if self._commands and not self._commands.subscribed:
                self._commands.subscribe(self.pubsub_channel_name)
            while self._commands and (message := self._commands.get_message()):
                self.handle_payload(message)  # type: ignore[no-untyped-call]
        except NoPermissionError:
            log.info("RQ's stop commands are off: the Redis user lacks the channels &rq:pubsub:*")
            self._commands = None
        except RedisError:  # The library keeps a link that Redis has closed, and fails on it again.
            self._commands.reset()

    # RQ's hooks

    def heartbeat(self, timeout: int | None = None, pipeline: Any = None) -> None:
        super().heartbeat(REGISTRATION, pipeline)

    def get_heartbeat_ttl(self, job: QueueEntry, working_time: float = 0.0) -> int:
        return math.ceil(self._settings.lease) + BEAT

    def fork_work_horse(self, job: QueueEntry, queue: Queue) -> None:
        """Unless one is waiting that has read the same file, in the same way, for the same team."""
        slot, record = self._held.slot, self._held.slot.job
        problem = record.team, record.files["instance"].digest, record.request.reading
        horse = self._idle.take(problem)
        if not (horse and horse.give((slot.arguments, [*self.executions]))):
            self._workers_end, self._link = socket.socketpair()
            with self._link:
                super().fork_work_horse(job, queue)
            horse = Horse(problem, self.horse_pid, self._workers_end)
        self._horse, self._horse_pid = horse, horse.pid

    def main_work_horse(self, job: QueueEntry, queue: Queue) -> None:
        global _attempt
        slot, kept, execution, self._is_horse = self._held.slot, KeptProblem(), self.execution, True
        try:
            die_with_parent(self.pid or 0)
            self._workers_end.close()  # Outside Linux, only the link's end tells that it has died.
            while execution:
                _attempt = Attempt(slot, self._settings, self._stop.is_due, kept)
                self.perform_job(job, queue, execution)
                if not (self._idle.budget and _attempt.is_worth_keeping):
                    os._exit(0)
                _attempt = None
                arguments, (name,) = next_work(self._link)
                for redis in (self.connection, self._database.redis):
                    follow_primary(redis)
                job = _entry_for(slot := Slot(self._database, *arguments), queue)
                execution = Execution(name, job.id, self.connection, self.name)
        finally:
            os._exit(1)

    def maintain_heartbeats(self, job: QueueEntry, execution: Any) -> None:
        self._check_in()
        with contextlib.suppress(RedisError):  # The horse solves on, so we must go on watching it.
            self._held.renew(self.horse_pid)
            if not self._side_job and (slot := self._claim(beside=True)):
                self._idle.trim(0)  # They have the same share of the memory.
                self._side_job = SideJob(slot, self._settings, self._stop.is_due)
            self._keep_up()
            super().maintain_heartbeats(job, execution)

    def monitor_work_horse(self, *arguments: Any) -> None:
        super().monitor_work_horse(*arguments)
        if self._horse.wait():
            self._idle.keep(self._horse)
        else:
            self._horse.link.close()

    def wait_for_horse(self) -> Any:
        """RQ's alarm may interrupt this at any point, and then RQ calls it again."""
        if self._horse.wait():
            return self._horse.pid, os.EX_OK, None
        pid, status, usage = super().wait_for_horse()
        self._held.exit_code = os.waitstatus_to_exitcode(status or 0)
        return pid, status, usage

    def kill_horse(self, *arguments: Any, **named: Any) -> None:
        """To stop a job is to cancel it. A horse that is only killed has its job queued again."""
        is_stop, self._stopped_job_id = self._stopped_job_id, None
        if self.horse_pid and is_stop:
            self._held.slot.cancel_job()
        elif self.horse_pid:
            super().kill_horse(*arguments, **named)

    def handle_exception(self, job: QueueEntry, *exc_info: Any) -> None:
        if exc_info[0] is not _JobFailedError:
            super().handle_exception(job, *exc_info)
