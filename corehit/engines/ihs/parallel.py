"""Searching one tree as a subtree for each CPU that the schedule gives it.

The subtrees part the cheaper solutions between them, so the least of their bounds is a lower bound.
Each has its own copy of the program. One lock guards all else, and a thread lets go of it only
while it solves a relaxation, which is most of the time.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator

from corehit.engines.ihs.subtree import StuckError, Subtree
from corehit.ledger.ledger import Ledger


class SubtreeThreads:
    """The threads of one search. The caller's is the first."""

    def __init__(self, ledger: Ledger, should_stop: Callable[[], bool]) -> None:
        self._ledger, self._should_stop = ledger, should_stop
        self._lock = threading.Lock()
        self._helpers: list[threading.Thread] = []
        self._open: list[Subtree] = []
        self._waiting: list[Subtree] = []
        """Those of the open ones that no thread has."""
        self._threads = 1
        self._has_stopped = False
        self._failures: list[BaseException] = []

    def search(self, whole: Subtree, target: float) -> bool:
        """For solutions below the target and the upper bound. True if none is left."""
        self._open, self._waiting, self._target = [whole], [whole], target
        self._work()
        for helper in self._helpers:  # The list grows until the last has ended.
            helper.join()
        if self._failures:  # The caller recovers from a StuckError, so that must hide no other.
            raise min(self._failures, key=lambda failure: isinstance(failure, StuckError))
        return not self._open

    @contextlib.contextmanager
    def unlocked(self) -> Iterator[None]:
        self._lock.release()
        try:
            yield
        finally:
            self._lock.acquire()

    def _work(self) -> None:
        with self._lock:
            try:
                while subtree := self._take():
                    self._step(subtree)
            except BaseException as failure:
                self._failures.append(failure)
            self._threads -= 1

    def _take(self) -> Subtree | None:
        if self._failures or self._has_stopped or self._should_stop():
            self._has_stopped = True
            return None
        is_wanted = self._waiting and self._threads <= self._ledger.cpus
        return self._waiting.pop() if is_wanted else None

    def _step(self, subtree: Subtree) -> None:
        ledger = self._ledger
        if self._threads < ledger.cpus:
            self._split(subtree)
        subtree.step()
        if subtree.is_closed:
            self._open.remove(subtree)
        else:
            self._waiting.append(subtree)
        if not self._failures:
            bounds = (each.lower_bound for each in self._open)
            ledger.raise_lower_bound(int(min(*bounds, self._target, ledger.upper_bound)))

    def _split(self, giver: Subtree) -> None:
        if len(self._open) <= self._threads and (part := giver.give_away()):
            self._open.append(part)
            self._waiting.append(part)
            self._ledger.stats["tree_splits"] += 1
        if len(self._open) > self._threads:
            helper = threading.Thread(target=self._work, name="corehit-subtree")
            helper.start()
            self._helpers.append(helper)
            self._threads += 1
