"""Blocking work for asyncio."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from corehit.base.cancellation import cancellable

Value = TypeVar("Value")


async def in_thread(work: Callable[[], Value], awaits_its_end: bool = False) -> Value:
    """In a thread of its own, since long waits would use up a pool.

    A cancel reaches it at its next `check_cancelled`.
    """
    thread, outcome, cancelled = cancellable(work)
    thread.start()
    try:
        return await asyncio.wrap_future(outcome)
    except asyncio.CancelledError:
        cancelled.set()
        if awaits_its_end:
            with suppress(Exception, asyncio.CancelledError):
                await asyncio.wrap_future(outcome)
        raise


def on_the_loop(callback: Callable[[Any], object] | None) -> Callable[[Any], object] | None:
    """For such a thread to call. It runs on the event loop, and may be a coroutine function."""
    if callback is None:
        return None
    loop = asyncio.get_running_loop()

    async def call(argument: Any) -> None:
        if asyncio.iscoroutine(returned := callback(argument)):
            await returned

    return lambda argument: asyncio.run_coroutine_threadsafe(call(argument), loop).result()
