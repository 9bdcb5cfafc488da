"""The caller's own functions, as a watcher of a solve."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from corehit.base.result import Cost, Progress, Result
from corehit.ledger.ledger import Ledger
from corehit.portfolio.supervisor import Watcher


@dataclass(kw_only=True)
class Callbacks(Watcher):
    on_progress: Callable[[Progress], object] | None = None
    on_solution: Callable[[Result], object] | None = None
    stop: Callable[[], bool] | None = None
    _last_cost: Cost | None = None

    def should_stop(self) -> bool:
        return bool(self.stop and self.stop())

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        if self.on_progress:
            self.on_progress(progress)
        if self.on_solution and progress.upper_bound != self._last_cost:
            self._last_cost, result = progress.upper_bound, ledger.result()
            self.on_solution(replace(result, stats=result.stats | {"seconds": progress.seconds}))
