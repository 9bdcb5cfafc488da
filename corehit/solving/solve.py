"""Reading and solving in the caller's own program."""

import time
from collections.abc import Callable
from typing import Any

from corehit.base import tuning
from corehit.base.formula import Formula
from corehit.base.result import Progress, Result
from corehit.solving.callbacks import Callbacks
from corehit.solving.live import LiveSolver, after, may_solve_live
from corehit.solving.options import parse_options
from corehit.solving.pipeline import run_solve
from corehit.solving.sources import Source, clause_count, load


def read(
    source: Source,
    *,
    round_weights: int | None = None,
    ignore_header: bool = False,
    hard_cnf: bool = False,
) -> Formula:
    """Read a file, plain or compressed. Raises `FormatError` with the line at fault."""
    given = {"round_weights": round_weights, "ignore_header": ignore_header, "hard_cnf": hard_cnf}
    return load(source, parse_options(given).reading)


def solve(
    source: Source,
    *,
    on_progress: Callable[[Progress], object] | None = None,
    on_solution: Callable[[Result], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **options: Any,
) -> Result:
    """Find a cheapest solution of a path, a binary file, a `Model`, a `Formula` or PySAT's `WCNF`.

    `on_progress` is called whenever a bound moves, and `on_solution` with each better solution. A
    limit, `should_stop` or Ctrl-C ends the solve with the best model and bounds so far.
    docs/solving.md lists the options.
    """
    parsed, start = parse_options(options), time.monotonic()
    is_plain = not (on_progress or on_solution or parsed.hard_cnf)
    if is_plain and may_solve_live(parsed, clause_count(source), tuning.LIVE_MAX_CLAUSES):
        source = load(source)
        if result := LiveSolver(source).solve(parsed, should_stop=should_stop):
            return result
        parsed = after(parsed, start)
    callbacks = Callbacks(on_progress=on_progress, on_solution=on_solution, stop=should_stop)
    return run_solve(source, parsed, callbacks)
