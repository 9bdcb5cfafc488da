"""The best solutions in order of cost: solve, forbid that answer, and solve again."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import replace
from itertools import chain, count as count_up, islice, repeat
from typing import Any, Literal

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Assignment, Clauses, truth_table
from corehit.base.errors import ModelError, OptionError
from corehit.base.formula import LOWEST_COST, Formula
from corehit.base.options import Options
from corehit.base.result import Result
from corehit.base.weights import as_whole
from corehit.incremental.editable import as_clause
from corehit.incremental.reuse import Reuse
from corehit.modelling.expressions import listed
from corehit.portfolio.limits import Limits
from corehit.solving.options import parse_options
from corehit.solving.pipeline import finish, run_solve
from corehit.solving.sources import Source, load, statement_in

BlockingClause = Callable[[Assignment], list[int]]
"""A clause that holds only in solutions that differ from this one."""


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

    def prepare() -> tuple[Formula, BlockingClause]:
        formula = load(source, parsed.reading, lambda _: check_cancelled())
        if not isinstance(differ_on, str):
            return formula, _block_values(formula, listed(differ_on))
        if differ_on == "values":
            return formula, _block_values(formula, None)
        return _block_broken(formula)

    try:
        formula, block = limits.read(prepare)
    except CancelledError:
        return islice([finish(Result(lower_bound=LOWEST_COST), parsed, limits)], most)
    first = replace(parsed, time_limit=parsed.time_limit and max(limits.seconds_left, 1e-9))
    return islice(_enumerate(formula, block, first, replace(parsed, warm_start=())), most)


def _enumerate(
    formula: Formula, block: BlockingClause, first: Options, later: Options
) -> Iterator[Result]:
    ledger = None
    for options in chain([first], repeat(later)):
        reuse = Reuse(ledger)
        result, ledger = run_solve(formula, options, reuse, is_reusable=True), reuse.ledger
        if result.status != "infeasible":
            yield result
        if not ledger or not ledger.incumbent or reuse.was_interrupted:
            return
        formula = _with_hard(formula, [block(ledger.incumbent.assignment)])


def _block_values(formula: Formula, chosen: list[Any] | None) -> BlockingClause:
    if statement := statement_in(formula):
        variables = [
            statement.variable(v) for v in (statement.variables if chosen is None else chosen)
        ]

        def block(solution: Assignment) -> list[int]:
            values = solution.tolist()
            return [-variable.number_of(variable.value_in(values)) for variable in variables]

        return block
    names = formula.names if chosen is None else np.abs(np.array(as_clause(chosen), np.int32))
    if len(unknown := np.setdiff1d(names, formula.names)):
        raise ModelError(f"variable {unknown[0]} occurs in no clause. Leave it out of differ_on.")
    numbers = np.searchsorted(formula.names, names) + 1
    return lambda solution: np.where(solution[numbers], -numbers, numbers).tolist()


def _block_broken(formula: Formula) -> tuple[Formula, BlockingClause]:
    """Each soft clause gets a literal that implies that it is broken."""
    soft, new_variables = list(formula.soft), count_up(formula.variable_count + 1)
    marks = [-clause[0] if len(clause) == 1 else next(new_variables) for clause in soft]
    definitions = [
        [-mark, -literal]
        for mark, clause in zip(marks, soft, strict=True)
        if len(clause) != 1
        for literal in clause
    ]
    helper_count = next(new_variables) - 1 - len(formula.names)

    def block(solution: Assignment) -> list[int]:
        holds = formula.soft.satisfied(truth_table(solution)).tolist()
        changes = ([marks[n]] if is_held else soft[n] for n, is_held in enumerate(holds))
        return [literal for change in changes for literal in change]

    return replace(_with_hard(formula, definitions), helper_count=helper_count), block


def _with_hard(formula: Formula, clauses: list[list[int]]) -> Formula:
    """In front, since the encodings of rows must stay last."""
    hard = Clauses.join([Clauses.from_lists(clauses), formula.hard])
    return replace(formula, hard=hard, hard_lines=None)
