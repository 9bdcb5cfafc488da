"""Ruling out a solution, and all that do not differ from it."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from corehit.base.clauses import Clauses, truth_table
from corehit.base.errors import ModelError
from corehit.base.formula import Formula
from corehit.incremental.editable import as_clause
from corehit.ledger.completion import literals_for
from corehit.ledger.messages import Solution
from corehit.modelling.model_formula import ModelFormula
from corehit.modelling.variables import Integer

Blocking = Callable[[Formula, Solution], tuple[Formula, list[int]]]
"""Gives a clause to add, after the formula with any bound literals that this needs."""


def by_values(formula: Formula, chosen: list[Any] | None) -> Blocking:
    if isinstance(formula, ModelFormula):
        return _by_named_values(formula, chosen)
    names = formula.names if chosen is None else np.abs(np.array(as_clause(chosen), np.int32))
    if len(unknown := np.setdiff1d(names, formula.names)):
        raise ModelError(f"variable {unknown[0]} occurs in no clause. Leave it out of differ_on.")
    numbers = np.searchsorted(formula.names, names) + 1

    def block(formula: Formula, solution: Solution) -> tuple[Formula, list[int]]:
        return formula, np.where(solution.assignment[numbers], -numbers, numbers).tolist()

    return block


def by_broken(formula: Formula) -> tuple[Formula, Blocking]:
    """Each soft clause gets a literal that implies that it is broken."""
    soft, new_variables = list(formula.soft), count(formula.variable_count + 1)
    marks = [-clause[0] if len(clause) == 1 else next(new_variables) for clause in soft]
    definitions = [
        [-mark, -literal]
        for mark, clause in zip(marks, soft, strict=True)
        if len(clause) != 1
        for literal in clause
    ]
    helper_count = next(new_variables) - 1 - len(formula.names)

    def block(formula: Formula, solution: Solution) -> tuple[Formula, list[int]]:
        holds = formula.soft.satisfied(truth_table(solution.assignment)).tolist()
        changes = ([marks[n]] if is_held else soft[n] for n, is_held in enumerate(holds))
        return formula, [literal for change in changes for literal in change]

    return replace(with_hard(formula, definitions), helper_count=helper_count), block


def _by_named_values(first: ModelFormula, chosen: list[Any] | None) -> Blocking:
    statement = first._statement
    variables = [*map(statement.variable, statement.variables if chosen is None else chosen)]

    def block(formula: Formula, solution: Solution) -> tuple[Formula, list[int]]:
        values = first.values(solution.assignment, solution.integers)
        integers = {v.position: int(values[v.name]) for v in variables if isinstance(v, Integer)}
        formula = _with_bound_literals(formula, integers)
        literals = [v.number_of(values[v.name]) for v in variables if not isinstance(v, Integer)]
        literals += literals_for(formula, integers)
        return formula, [-literal for literal in literals]

    return block


def _with_bound_literals(formula: Formula, values: dict[int, int]) -> Formula:
    """So that literals can say that each of those integers has just that value."""
    constraints, wanted = formula.constraints, list[tuple[int, int]]()
    known = {(integer, value) for _, integer, value in constraints.bound_literals.tolist()}
    for position, value in values.items():
        integer, _, _, least = formula.integers[position]
        low, high = constraints.domains[integer - 1].tolist() if integer else (0, 0)
        bounds = ((integer, v) for v in (value - least, value - least + 1) if low < v <= high)
        wanted += (each for each in bounds if each not in known)
    rows = [(literal, *each) for literal, each in enumerate(wanted, formula.variable_count + 1)]
    table = np.vstack([constraints.bound_literals, np.array(rows, np.int64).reshape(-1, 3)])
    constraints = replace(constraints, bound_literals=table)
    return replace(formula, constraints=constraints, helper_count=formula.helper_count + len(rows))


def with_hard(formula: Formula, clauses: list[list[int]]) -> Formula:
    """In front, since the encodings of rows must stay last."""
    hard = Clauses.join([Clauses.from_lists(clauses), formula.hard])
    return replace(formula, hard=hard, hard_lines=None)
