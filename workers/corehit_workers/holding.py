"""A worker's watch over the process that has a slot, and the hidden job that may run beside it."""

import contextlib
import multiprocessing
import os
import signal
import time
from collections.abc import Callable

import psutil

from corehit.portfolio.forking import die_with_parent
from corehit_workers.attempt import Attempt
from corehit_workers.certifying import remove_abandoned_folders
from corehit_workers.logs import about, log
from corehit_workers.settings import Settings
from corehit_workers.store.slots import Slot

LONGEST_OVERRUN = 600
"""Seconds past its job's time limit after which a busy but silent process counts as hung."""

PATIENCE = 5


class HeldSlot:
    def __init__(self, slot: Slot) -> None:
        self.slot = slot
        self.exit_code: int | None = None
        self._cpu_seconds = 0.0
        self._renew_until = time.monotonic() + slot.job.seconds_left + LONGEST_OVERRUN

    def renew(self, pid: int) -> None:
        """If the process is at work. Its own reports wait while a long call holds its GIL."""
        with contextlib.suppress(psutil.NoSuchProcess):
            cpu_seconds = sum(psutil.Process(pid).cpu_times()[:2])
            if cpu_seconds > self._cpu_seconds and time.monotonic() < self._renew_until:
                self.slot.renew()
            self._cpu_seconds = cpu_seconds

    def release(self) -> None:
        """The process is gone. If it left in good order, it has given the slot up itself."""
        if self.slot.job.request.certificate:
            remove_abandoned_folders()
        cause = "its solving process met an error; see the worker's log."
        if self.exit_code and self.exit_code < 0:
            name = signal.Signals(-self.exit_code).name
            hint = ", as when memory runs out" if name == "SIGKILL" else ""
            cause = f"its solving process was ended by {name}{hint}."
        if self.slot.release(cause):
            log.warning("job lost its process", extra=about(self.slot.job.id, cause=cause))


class SideJob:
    """A quick question, which a busy worker runs in one more process so that nobody waits."""

    def __init__(self, slot: Slot, settings: Settings, is_stopping: Callable[[], bool]) -> None:
        self._held, worker = HeldSlot(slot), os.getpid()

        def run() -> None:
            die_with_parent(worker)
            Attempt(slot, settings, is_stopping, is_beside=True).run()

        self._process = multiprocessing.get_context("fork").Process(target=run)
        self._process.start()

    def wait(self) -> None:
        """For it to hand its job back."""
        self._process.join(PATIENCE)

    def tend(self) -> bool:
        """False once it has ended."""
        self._held.exit_code = self._process.exitcode
        if self._held.exit_code is None:
            self._held.renew(self._process.pid or 0)
            return True
        self._held.release()
        return False
