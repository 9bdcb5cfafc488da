"""The cores and the memory that a solve may use, and how much it does."""

import contextlib
import math
import os
from collections.abc import Iterable
from pathlib import Path

import psutil

MEGABYTE = 1 << 20
MOST_THREADS = 4
SHARE_OF_AVAILABLE_MEMORY = 0.85
INTERPRETER = 64 * MEGABYTE
"""What the calling process held before the solve counts only up to this: the rest is not ours."""

_CGROUP = Path("/sys/fs/cgroup")


def default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    allowed = MOST_THREADS
    with contextlib.suppress(OSError, ValueError):  # No container, or no limit.
        quota, period = map(int, (_CGROUP / "cpu.max").read_text().split())
        allowed = min(allowed, math.ceil(quota / period))
    return min(cores or 1, allowed)


class MemoryBudget:
    def __init__(self, megabytes: float | None) -> None:
        self._process = psutil.Process()
        held = self._process.memory_info().rss
        self._not_ours = max(0, held - INTERPRETER)
        self.limit = megabytes * MEGABYTE if megabytes else _available(held) + INTERPRETER

    def is_exceeded(self, children: Iterable[int]) -> bool:
        children = list(children)
        room = self.limit - (self._process.memory_info().rss - self._not_ours)
        # The resident size is quick to ask for, but counts pages shared by forking many times.
        return sum(map(_resident, children)) > room and sum(map(private_memory, children)) > room


def private_memory(pid: int) -> int:
    try:
        return int(psutil.Process(pid).memory_full_info().uss)
    except psutil.Error:
        return _resident(pid)


def _resident(pid: int) -> int:
    try:
        return int(psutil.Process(pid).memory_info().rss)
    except psutil.Error:
        return 0


def _available(held: int) -> float:
    available = psutil.virtual_memory().available
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            available = min(available, int((_CGROUP / name).read_text()) - held)
    return float(available * SHARE_OF_AVAILABLE_MEMORY)
