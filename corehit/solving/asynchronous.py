"""Solving from asyncio."""

from collections.abc import Callable
from typing import Any

from corehit.base.cancellation import is_cancelled
from corehit.base.result import Progress, Result
from corehit.base.threads import in_thread, on_the_loop
from corehit.solving.solve import solve
from corehit.solving.sources import Source


async def solve_async(
    source: Source,
    *,
    on_progress: Callable[[Progress], object] | None = None,
    on_solution: Callable[[Result], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **options: Any,
) -> Result:
    """As `solve`. Cancelling the task stops the solve, and waits until its processes have ended.

    `on_progress` and `on_solution` run on the event loop, and may be coroutine functions.
    """
    progressed, solved = on_the_loop(on_progress), on_the_loop(on_solution)

    def must_stop() -> bool:
        return is_cancelled() or bool(should_stop and should_stop())

    def work() -> Result:
        return solve(
            source, on_progress=progressed, on_solution=solved, should_stop=must_stop, **options
        )

    return await in_thread(work, awaits_its_end=True)
