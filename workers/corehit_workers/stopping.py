"""The order to stop, in memory that a worker shares with its forks: no race with a fork."""

import math
import mmap
import signal
import time


class StopOrder:
    def __init__(self, drain_seconds: float) -> None:
        self._drain_seconds = drain_seconds
        self._deadline = memoryview(mmap.mmap(-1, 8)).cast("d")
        self._deadline[0] = math.inf

    def listen(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._receive)

    def is_given(self) -> bool:
        """No new job may start."""
        return self._deadline[0] < math.inf

    def is_due(self) -> bool:
        """The job in hand must be handed back."""
        return time.monotonic() >= self._deadline[0]

    def _receive(self, number: int, _: object) -> None:
        may_drain = number == signal.SIGTERM and not self.is_given()
        self._deadline[0] = time.monotonic() + self._drain_seconds if may_drain else 0.0
