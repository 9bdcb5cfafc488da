"""Keeping a step that passes over the whole formula, such as offering a model, to a share."""

import time

from corehit.base import tuning


class Pace:
    """A context in which to take the step, and the time at which the next one is due."""

    def __init__(self, literal_count: int) -> None:
        self._check = tuning.CHECK_SECONDS_PER_LITERAL * literal_count
        self._start = self._next = 0.0

    def is_due(self) -> bool:
        return time.process_time() >= self._next

    def __enter__(self) -> None:
        self._start = time.process_time()

    def __exit__(self, *_: object) -> None:
        self._next = (
            self._start + (time.process_time() - self._start + self._check) / tuning.OFFER_SHARE
        )
