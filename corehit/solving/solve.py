"""Reading and solving in the caller's own program."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from corehit.base.formula import Formula
from corehit.base.result import Progress, Result
from corehit.ledger.ledger import Ledger
from corehit.portfolio.supervisor import Watcher
from corehit.solving.options import parse_options
from corehit.solving.pipeline import run_solve
from corehit.solving.sources import Source, load


def read(
    source: Source, *, round_weights: int | None = None, ignore_header: bool = False
) -> Formula:
    """Read a file, plain or compressed. Raises `FormatError` with the line at fault."""
    given = {"round_weights": round_weights, "ignore_header": ignore_header}
    return load(source, parse_options(given).reading)


def solve(
    source: Source, *, on_progress: Callable[[Progress], object] | None = None, **options: Any
) -> Result:
    """Find a cheapest solution of a path, a binary file, a `Model`, a `Formula` or PySAT's `WCNF`.

    `on_progress` is called whenever a bound moves. A limit or Ctrl-C ends the solve with the best
    model and bounds so far. docs/solving.md lists the options.
    """
    watcher = _Callback(on_progress) if on_progress else Watcher()
    return run_solve(source, parse_options(options), watcher)


@dataclass
class _Callback(Watcher):
    on_progress: Callable[[Progress], object]

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        self.on_progress(progress)
