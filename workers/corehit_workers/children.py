"""Programs that `corehit serve` keeps running."""

import contextlib
import os
import subprocess
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial

import psutil

from corehit.portfolio.forking import die_with_parent
from corehit_workers.logs import log

RESTART_INTERVAL = 1.0
PATIENCE = 15.0
"""Seconds from SIGTERM to SIGKILL."""

_PARENT = "COREHIT_PARENT_PID"


class Child:
    """Start and revive it from the main thread: on Linux it dies with the thread that did."""

    process: subprocess.Popen[bytes]
    _started: float

    def __init__(
        self,
        name: str,
        command: list[str],
        environment: Mapping[str, str],
        prepare: Callable[[], None] = lambda: None,
    ) -> None:
        """`prepare` runs before each restart, and puts it off by raising `OSError`."""
        self._name, self._command, self._environment = name, command, environment
        self._prepare, self._obstacle = prepare, ""
        self._start()

    def revive(self) -> None:
        code = self.process.poll()
        if code is None or time.monotonic() - self._started < RESTART_INTERVAL:
            return
        try:
            self._prepare()
            self._start()
        except OSError as error:
            if str(error) != self._obstacle:
                log.error("%s ended, and cannot start again yet: %s", self._name, error)
            self._obstacle, self._started = str(error), time.monotonic()
        else:
            log.warning("%s ended with code %d; starting it again", self._name, code)
            self._obstacle = ""

    def _start(self) -> None:
        self._started = time.monotonic()
        self.process = subprocess.Popen(
            self._command,
            env={**os.environ, **self._environment, _PARENT: str(os.getpid())},
            stdin=subprocess.DEVNULL,
            umask=0o077,
            start_new_session=True,  # Ctrl-C must not stop Redis before the workers are done.
            preexec_fn=partial(die_with_parent, os.getpid()),
        )


def is_orphan() -> bool:
    """Whether we are a child whose `serve` has been killed. Only Linux ends us with it."""
    return os.environ.get(_PARENT, str(os.getppid())) != str(os.getppid())


def stop(children: Iterable[Child]) -> None:
    """With whatever they started, such as the compiler of the kernels on a first start."""
    processes = [child.process for child in children if child.process.poll() is None]
    offspring = [one for p in processes for one in psutil.Process(p.pid).children(recursive=True)]
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + PATIENCE
    for process in processes:
        try:
            process.wait(max(0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
    for one in offspring:
        with contextlib.suppress(psutil.NoSuchProcess):
            one.kill()
