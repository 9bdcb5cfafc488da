"""Reading and solving in the caller's own program."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.base.result import Progress, Result
from corehit.ledger.ledger import Ledger
from corehit.portfolio.supervisor import Watcher, supervise
from corehit.solving.sources import Source, load, number_warm_start


def read(source: Source, *, round_weights: int | None = None) -> Formula:
    """Read a file, plain or compressed. Raises `FormatError` with the line at fault."""
    return load(source, Options.parse({"round_weights": round_weights}).round_weights)


def solve(
    source: Source, *, on_progress: Callable[[Progress], object] | None = None, **options: Any
) -> Result:
    """Find a cheapest solution of a path, a binary file, a `Model`, a `Formula` or PySAT's `WCNF`.

    `on_progress` is called whenever a bound moves. A limit or Ctrl-C ends the solve with the best
    model and bounds so far. docs/solving.md lists the options.
    """
    watcher = _Callback(on_progress) if on_progress else Watcher()
    source, options = number_warm_start(source, options)
    return supervise(source, Options.parse(options), watcher)


@dataclass
class _Callback(Watcher):
    on_progress: Callable[[Progress], object]

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        self.on_progress(progress)
