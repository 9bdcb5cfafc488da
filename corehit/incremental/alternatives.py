"""The best solutions in order of cost: solve, forbid that answer, and solve again."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count as count_up
from itertools import islice
from typing import Any, Literal

import numpy as np

from corehit.base.clauses import Assignment, Clauses, truth_table
from corehit.base.errors import ModelError, OptionError
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.base.result import Result
from corehit.incremental.draft import as_clause
from corehit.incremental.head_start import HeadStart
from corehit.incremental.solver import solve_from
from corehit.modelling.expressions import listed
from corehit.portfolio.supervisor import INTERRUPTED
from corehit.solving.options import parse_options
from corehit.solving.sources import Source, load, number_warm_start, statement_in

Ban = Callable[[Assignment], list[int]]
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
    if count is not None and (type(count) is not int or count < 0):
        raise OptionError(f"count must be a whole number from 0, or None, not {count!r:.60}.")
    source, options = number_warm_start(source, options)
    parsed = parse_options(options)
    formula = load(source, parsed.reading)
    if not isinstance(differ_on, str):
        ban = _ban_on_values(formula, listed(differ_on))
    elif differ_on == "values":
        ban = _ban_on_values(formula, None)
    elif differ_on == "broken":
        formula, ban = _ban_on_broken(formula)
    else:
        raise OptionError(
            f"differ_on must be 'values', 'broken' or a list of variables, not {differ_on!r:.60}."
        )
    return islice(_enumerate(formula, ban, parsed), count)


def _enumerate(formula: Formula, ban: Ban, options: Options) -> Iterator[Result]:
    lesson = None
    while True:
        result, lesson = solve_from(HeadStart(lesson), formula, options)
        if result.status != "infeasible":
            yield result
        if not lesson or not lesson.model or INTERRUPTED in result.warnings:
            return
        formula = _with_hard(formula, [ban(lesson.model.solution)])
        options = replace(options, warm_start=())


def _ban_on_values(formula: Formula, chosen: list[Any] | None) -> Ban:
    if statement := statement_in(formula):
        variables = [
            statement.variable(v) for v in (statement.variables if chosen is None else chosen)
        ]

        def ban(solution: Assignment) -> list[int]:
            values = solution.tolist()
            return [-variable.number_of(variable.value_in(values)) for variable in variables]

        return ban
    names = formula.names if chosen is None else np.abs(np.array(as_clause(chosen), np.int32))
    if len(unknown := np.setdiff1d(names, formula.names)):
        raise ModelError(f"variable {unknown[0]} occurs in no clause. Leave it out of differ_on.")
    numbers = np.searchsorted(formula.names, names) + 1
    return lambda solution: np.where(solution[numbers], -numbers, numbers).tolist()


def _ban_on_broken(formula: Formula) -> tuple[Formula, Ban]:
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

    def ban(solution: Assignment) -> list[int]:
        holds = formula.soft.satisfied(truth_table(solution)).tolist()
        changes = ([marks[n]] if is_held else soft[n] for n, is_held in enumerate(holds))
        return [literal for change in changes for literal in change]

    return replace(_with_hard(formula, definitions), helper_count=helper_count), ban


def _with_hard(formula: Formula, clauses: list[list[int]]) -> Formula:
    """In front, since the encodings of rows must stay last."""
    hard = Clauses.join([Clauses.from_lists(clauses), formula.hard])
    return replace(formula, hard=hard, hard_lines=None)
