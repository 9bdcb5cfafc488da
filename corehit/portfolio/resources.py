"""The CPUs and the memory that a solve may use, and the memory that it does use."""

import contextlib
import math
import os
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import psutil

MEGABYTE = 1 << 20
MOST_THREADS = 4
SHARE_OF_AVAILABLE_MEMORY = 0.85
INTERPRETER = 64 * MEGABYTE
"""What the calling process held before the solve counts only up to this: the rest is not ours."""

_CGROUP, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def default_threads() -> int:
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [*_limits("cpu", "cpu.max"), *_limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return min(cpus or 1, MOST_THREADS, *(math.ceil(quota / period) for quota, period in quotas))


def default_memory() -> float:
    """In bytes, beyond what this process holds."""
    held = psutil.Process().memory_info().rss
    limits = [*_limits("memory", "memory.max"), *_limits("memory", "memory.limit_in_bytes")]
    available = min([psutil.virtual_memory().available, *(limit - held for (limit,) in limits)])
    return float(available * SHARE_OF_AVAILABLE_MEMORY)


def _limits(controller: str, *files: str) -> Iterator[list[int]]:
    """The numbers in those files, for each cgroup that has such a limit: ours and all above it."""
    for folder in _cgroups(controller):
        with contextlib.suppress(OSError, ValueError):  # No limit is "max" in version 2, -1 in 1.
            numbers = [int(word) for name in files for word in (folder / name).read_text().split()]
            if numbers[0] > 0:
                yield numbers


@cache
def _cgroups(controller: str) -> list[Path]:
    folders = []
    for line in _MEMBERSHIP.read_text().splitlines() if _MEMBERSHIP.exists() else ():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            folders += [_CGROUP / controllers / each for each in (own, *own.parents)]
    return [folder for folder in folders if folder.is_dir()]


class MemoryBudget:
    def __init__(self, megabytes: float | None) -> None:
        self._process = psutil.Process()
        held = self._process.memory_info().rss
        self._not_ours = max(0, held - INTERPRETER)
        self.limit = megabytes * MEGABYTE if megabytes else default_memory() + INTERPRETER

    def is_exceeded(self, children: Iterable[int]) -> bool:
        children = list(children)
        room = self.limit - (self._process.memory_info().rss - self._not_ours)
        # The resident size is quick to ask for, but counts pages shared by forking many times.
        return sum(map(_resident, children)) > room and sum(map(private_memory, children)) > room


def private_memory(pid: int) -> int:
    try:
        return int(psutil.Process(pid).memory_full_info().uss) if pid else 0
    except psutil.Error:
        return _resident(pid)


def _resident(pid: int) -> int:
    try:
        return int(psutil.Process(pid).memory_info().rss)
    except psutil.Error:
        return 0
