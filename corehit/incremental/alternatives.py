"""The best solutions in order of cost: solve, forbid that answer, and solve again."""

import time
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import replace
from itertools import chain, islice, repeat
from typing import Any, Literal

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.errors import OptionError
from corehit.base.formula import LOWEST_COST, Formula
from corehit.base.options import Options
from corehit.base.result import INTERRUPTED, Result
from corehit.base.weights import as_whole
from corehit.incremental import blocking
from corehit.incremental.blocking import Blocking
from corehit.incremental.reuse import Reuse
from corehit.ledger.messages import Solution
from corehit.modelling.arguments import listed
from corehit.portfolio.limits import Limits
from corehit.solving.live import LiveSolver, after, may_solve_live
from corehit.solving.options import form_for, parse_options
from corehit.solving.pipeline import finish, run_solve
from corehit.solving.sources import Source, clause_count, load


def alternatives(
    source: Source,
    count: int | None = None,
    *,
    differ_on: Literal["values", "broken"] | Iterable[Any] = "values",
    **options: Any,
) -> Iterator[Result]:
    """The `count` best solutions, or all, cheapest first. The options apply to each in turn.

    Any two differ in some value, in what they break, or in one of the variables that are listed.
    """
    most = as_whole(count)
    if count is not None and (most is None or most < 0):
        raise OptionError(f"count must be a whole number from 0, or None, not {count!r:.60}.")
    if isinstance(differ_on, str) and differ_on not in ("values", "broken"):
        raise OptionError(
            f"differ_on must be 'values', 'broken' or a list of variables, not {differ_on!r:.60}."
        )
    parsed = parse_options(options)
    limits = Limits(parsed)

    def prepare() -> tuple[Formula, Blocking]:
        formula = load(source, parsed.reading, lambda _: check_cancelled(), form=form_for(parsed))
        if not isinstance(differ_on, str):
            return formula, blocking.by_values(formula, listed(differ_on))
        if differ_on == "values":
            return formula, blocking.by_values(formula, None)
        return blocking.by_broken(formula)

    try:
        formula, block = limits.read(prepare)
    except CancelledError:
        return islice([finish(Result(lower_bound=LOWEST_COST), parsed, limits)], most)
    first = replace(parsed, time_limit=parsed.time_limit and max(limits.seconds_left, 1e-9))
    return islice(_enumerate(formula, block, first, replace(parsed, warm_start=())), most)


def _enumerate(
    formula: Formula, block: Blocking, first: Options, later: Options
) -> Iterator[Result]:
    ledger, blocked, no_integers = None, list[list[int]](), np.zeros(0, np.int64)
    is_live = may_solve_live(first, clause_count(formula), tuning.LIVE_KEPT_MAX_CLAUSES)
    live = LiveSolver(formula) if is_live else None
    for options in chain([first], repeat(later)):
        start, solution = time.monotonic(), None
        if live and (result := live.solve(options, patience=tuning.LIVE_PATIENCE)):
            solution = Solution(live.assignment, no_integers, 0)
        else:
            formula, blocked, reuse = blocking.with_hard(formula, blocked), [], Reuse(ledger)
            result = run_solve(formula, after(options, start), reuse, is_reusable=True)
            ledger = reuse.ledger
            solution = ledger.incumbent if ledger else None
        is_last = result.upper_bound is None or INTERRUPTED in result.warnings
        if result.status != "infeasible":
            yield result
        if is_last or not solution:
            return
        formula, clause = block(formula, solution)
        blocked.append(clause)
        if live:
            live.add_hard(clause)
