"""RQ's work horses, as far as they outlive their job: one that has read a problem waits for its
follow-ups. That is only a cache. Any of them may be killed while it waits, and nothing is lost.
"""

import contextlib
import os
import pickle
import signal
import socket
import time
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from corehit.portfolio.resources import private_memory
from corehit_workers.meter import GROWTH, resident_memory

MOST_HORSES = 8
LONGEST_WAIT = 600
"""Seconds after its last job at which a horse is ended."""


@dataclass
class Horse:
    problem: Hashable
    pid: int
    link: socket.socket
    idle_since: float = 0.0
    size: int | None = None
    """In bytes, once it has been measured since its last job."""
    resident: int = 0

    def give(self, work: object) -> bool:
        """False if it has died."""
        with contextlib.suppress(OSError):
            self.link.recv(1)
            self.link.sendall(pickle.dumps(work))
            return True
        self.end()
        return False

    def wait(self) -> bool:
        """For the end of its job. True if it stays. RQ's alarm may make the worker ask again at
        any time, so this takes nothing from the link, and that may be closed."""
        with contextlib.suppress(OSError):
            return bool(self.link.recv(1, socket.MSG_PEEK))
        return False

    def end(self) -> None:
        self.link.close()
        with contextlib.suppress(ProcessLookupError, ChildProcessError):
            os.kill(self.pid, signal.SIGKILL)  # Its own children die with it.
            os.waitpid(self.pid, 0)


def next_work(link: socket.socket) -> Any:
    """In a horse: say that it stays, and wait for what `Horse.give` sends."""
    link.sendall(b"+")
    with link.makefile("rb") as stream:
        return pickle.load(stream)


class IdleHorses:
    def __init__(self, budget: float) -> None:
        """In bytes."""
        self.budget, self._horses = budget, dict[Hashable, Horse]()

    def take(self, problem: Hashable) -> Horse | None:
        return self._horses.pop(problem, None)

    def keep(self, horse: Horse) -> None:
        horse.idle_since, horse.size = time.monotonic(), None
        self._horses[horse.problem] = horse
        # Or the next job could start beside a horse that is far over the budget.
        if (resident := resident_memory(horse.pid)) > GROWTH * horse.resident:
            horse.resident = resident
            self.trim()

    def trim(self, budget: float | None = None) -> None:
        """End those that waited longest, until the rest fit."""
        room, kept = self.budget if budget is None else budget, 0
        for horse in reversed([*self._horses.values()]):
            horse.size = horse.size or private_memory(horse.pid)
            is_wanted = kept < MOST_HORSES and time.monotonic() < horse.idle_since + LONGEST_WAIT
            if is_wanted and 0 < horse.size <= room:
                room, kept = room - horse.size, kept + 1
            else:
                self._horses.pop(horse.problem).end()
