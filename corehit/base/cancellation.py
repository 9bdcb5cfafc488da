"""Long work, such as reading or encoding, in a thread that its caller can cancel.

Python cannot kill a thread, so each long loop calls `check_cancelled` every few milliseconds.
"""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextvars import ContextVar
from threading import Event, Thread, enumerate as all_threads
from typing import TypeVar

from corehit.base import tuning

Value = TypeVar("Value")

_NAME = "corehit-work"

cancellation: ContextVar[Event | None] = ContextVar("cancellation", default=None)
"""Set in a thread whose work another thread may cancel."""


def is_cancelled() -> bool:
    return (event := cancellation.get()) is not None and event.is_set()


def check_cancelled() -> None:
    if is_cancelled():
        raise CancelledError


def is_work_running() -> bool:
    """Work that was cancelled may take a while to notice."""
    return any(thread.name == _NAME for thread in all_threads())


def cancellable(work: Callable[[], Value]) -> tuple[Thread, Future[Value], Event]:
    """A thread for the work, its outcome, and the event that cancels it."""
    outcome: Future[Value] = Future()
    cancelled = Event()

    def run() -> None:
        cancellation.set(cancelled)
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    outcome.set_running_or_notify_cancel()
    return Thread(target=run, name=_NAME, daemon=True), outcome, cancelled


def run_cancellably(work: Callable[[], Value], should_stop: Callable[[], bool]) -> Value:
    """Raises `CancelledError` within a tick of `should_stop`, whatever the work is doing."""
    thread, outcome, cancelled = cancellable(work)
    try:
        thread.start()
        while True:
            thread.join(tuning.TICK_SECONDS)
            if not thread.is_alive():
                return outcome.result()
            if should_stop():
                raise CancelledError
    finally:
        cancelled.set()
