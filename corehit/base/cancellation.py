"""Stopping long work in a thread, such as reading or encoding, once its solve has ended.

Python cannot kill a thread, so each long loop calls `check_cancelled` every few milliseconds.
"""

from concurrent.futures import CancelledError
from contextvars import ContextVar
from threading import Event

cancellation: ContextVar[Event | None] = ContextVar("cancellation", default=None)
"""Set in a thread whose work another thread may cancel."""


def check_cancelled() -> None:
    if (event := cancellation.get()) and event.is_set():
        raise CancelledError
