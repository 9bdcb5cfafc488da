"""The processor time and the memory that this process uses, with all that it has started."""

import contextlib
import os
import time

import psutil

from corehit.portfolio.resources import MEGABYTE, private_memory

GROWTH = 1.05
"""The true memory is slow to ask for, so that waits until the resident size has grown so much."""


class Meter:
    def __init__(self, has_worked: bool = False) -> None:
        self.cpu_seconds = self.peak_memory_mb = 0.0
        self._cpu_seconds_before, self._resident = _own_cpu_seconds(), 0
        if has_worked:  # Its fork server counts the engines of earlier jobs.
            self.read()
            self._cpu_seconds_before += self.cpu_seconds
            self.cpu_seconds = 0.0

    def read(self) -> None:
        us = psutil.Process()
        others = us.children(recursive=True)
        cpu_seconds, resident = _own_cpu_seconds() - self._cpu_seconds_before, us.memory_info().rss
        for process in others:  # Parents first: none is counted again once it is reaped.
            with contextlib.suppress(psutil.Error):
                cpu_seconds += sum(process.cpu_times()[:4])
                resident += process.memory_info().rss
        self.cpu_seconds = max(self.cpu_seconds, cpu_seconds)
        if resident > GROWTH * self._resident:
            self._resident = resident
            memory = us.memory_info().rss + sum(private_memory(each.pid) for each in others)
            self.peak_memory_mb = max(self.peak_memory_mb, memory / MEGABYTE)


def resident_memory(pid: int | None = None) -> int:
    """In bytes, and 0 if the process is gone."""
    with contextlib.suppress(psutil.Error):
        return int(psutil.Process(pid).memory_info().rss)
    return 0


def _own_cpu_seconds() -> float:
    """With the children that have been reaped."""
    return time.process_time() + sum(os.times()[2:4])
