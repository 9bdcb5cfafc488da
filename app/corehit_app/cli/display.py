"""Progress on standard error: one live line on a terminal, and a line now and then in a log."""

import os
import sys
import time
from typing import Self

from corehit.result import Bounds, cost_text

REDRAW_INTERVAL = 0.1
LOG_INTERVAL = 1.0


def describe(bounds: Bounds) -> str:
    upper = "none yet" if bounds.upper_bound is None else cost_text(bounds.upper_bound)
    gap = "-" if bounds.gap is None else f"{bounds.gap:.2%}"
    return f"lower bound {cost_text(bounds.lower_bound)}  upper bound {upper}  gap {gap}"


class LiveBounds:
    """Set `bounds` as they move, and call `refresh` often. Leaving prints the last state."""

    def __init__(self) -> None:
        self.bounds = Bounds()
        self._is_terminal = sys.stderr.isatty()
        self._start = self._shown_at = time.monotonic()
        self._shown = self.bounds

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self.clear()
        if failure is None:
            print(f"c {self._line()}", file=sys.stderr)

    def refresh(self) -> None:
        waited = time.monotonic() - self._shown_at
        if self._is_terminal and waited >= REDRAW_INTERVAL:
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            print(f"\r\x1b[K{self._line()[: width - 1]}", end="", file=sys.stderr, flush=True)
        elif not self._is_terminal and waited >= LOG_INTERVAL and self.bounds != self._shown:
            print(f"c {self._line()}", file=sys.stderr, flush=True)
        else:
            return
        self._shown, self._shown_at = self.bounds, time.monotonic()

    def clear(self) -> None:
        """Make way for other output to the same terminal."""
        if self._is_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def _line(self) -> str:
        return f"{time.monotonic() - self._start:6.1f} s  {describe(self.bounds)}"
