"""Progress on standard error: one live line on a terminal, and a line now and then in a log."""

import os
import sys
import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Self

from corehit.base.result import Bounds, RankBounds, cost_text, range_text

REDRAW_INTERVAL = 0.1
LOG_INTERVAL = 1.0
BAR_WIDTH = 24
_NOTED = ("running", "queued", "to send", "cancelled", "failed")


def describe(bounds: Bounds) -> str:
    upper = "none yet" if bounds.upper_bound is None else cost_text(bounds.upper_bound)
    gap = "-" if bounds.gap is None else f"{bounds.gap:.2%}"
    return f"lower bound {cost_text(bounds.lower_bound)}  upper bound {upper}  gap {gap}"


class LiveLine(ABC):
    """Call `refresh` often. Leaving prints the last state."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._start = self._shown_at = time.monotonic()
        self._shown = self._news()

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
        elif not self._is_terminal and waited >= LOG_INTERVAL and self._news() != self._shown:
            print(f"c {self._line()}", file=sys.stderr, flush=True)
        else:
            return
        self._shown, self._shown_at = self._news(), time.monotonic()

    def clear(self) -> None:
        """Make way for other output to the same terminal."""
        if self._is_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def _line(self) -> str:
        return f"{time.monotonic() - self._start:6.1f} s  {self._news()}"

    @abstractmethod
    def _news(self) -> str: ...


class LiveBounds(LiveLine):
    """Set `bounds` as they move, and `ranks` with them. Several ranks are shown in their place."""

    bounds = Bounds()
    ranks: list[RankBounds] | None = None

    def _news(self) -> str:
        if self.ranks and len(self.ranks) > 1:
            return "  ".join(f"rank {each.rank}: {range_text(each)}" for each in self.ranks)
        return describe(self.bounds)


class ProgressBar(LiveLine):
    """`states` gives that of each file's job, or None for a file that is not sent yet."""

    def __init__(self, states: Callable[[], Iterable[str | None]]) -> None:
        self._states = states
        super().__init__()

    def _news(self) -> str:
        counts = Counter(state or "to send" for state in self._states())
        ended, total = counts["done"] + counts["failed"], counts.total()
        bar = "#" * (BAR_WIDTH * ended // total)
        others = "".join(f"  {counts[state]} {state}" for state in _NOTED if counts[state])
        return f"[{bar:.<{BAR_WIDTH}}] {ended}/{total}{others}"
