"""Ruling out a solution, and all that do not differ enough from it."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from corehit.base.clauses import Clauses, starts_of, truth_table
from corehit.base.formula import Formula
from corehit.encodings.clause_buffer import ClauseBuffer
from corehit.encodings.row_clauses import encode_rows
from corehit.encodings.rows import RowBuffer
from corehit.incremental.selection import Selection
from corehit.ledger.completion import literals_of_each
from corehit.ledger.messages import Solution

Differences = Callable[[Formula, Solution], tuple[Formula, Clauses]]
"""For each thing that may differ from the solution, a clause that implies that it does. First
comes the formula, with any bound literals that this needs."""


def in_values(first: Formula, chosen: Selection) -> Differences:
    starts = np.arange(len(chosen.numbers) + 1)

    def differences(formula: Formula, solution: Solution) -> tuple[Formula, Clauses]:
        truths, numbers = solution.assignment, chosen.numbers
        booleans = Clauses(np.where(truths.take(numbers), -numbers, numbers), starts)
        if not (chosen.choices or chosen.integers):
            return formula, booleans
        values = first.integer_values(truths, solution.integers)
        integers = {each.position: values[each.position] for each in chosen.integers}
        formula = _with_bound_literals(formula, integers)
        taken = [[each.first + int(truths[each.first :].argmax())] for each in chosen.choices]
        others = Clauses.from_lists(taken + literals_of_each(formula, integers))
        return formula, Clauses.join([booleans, replace(others, literals=-others.literals)])

    return differences


def in_broken(formula: Formula) -> tuple[Formula, Differences]:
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
    formula = with_hard(formula, Clauses.from_lists(definitions))

    def differences(formula: Formula, solution: Solution) -> tuple[Formula, Clauses]:
        holds = formula.soft.satisfied(truth_table(solution.assignment)).tolist()
        changes = [[marks[n]] if is_held else soft[n] for n, is_held in enumerate(holds)]
        return formula, Clauses.from_lists(changes)

    return replace(formula, helper_count=helper_count), differences


def in_each_part(parts: int, differences: Clauses) -> Clauses:
    """Deal the differences into so many parts, and ask for one in each. That needs no counter, but
    asks for more than `at_least`, unless there is just one part."""
    if parts == 1:
        return Clauses(differences.literals, np.array([0, len(differences.literals)]))
    if parts > len(differences):
        return Clauses.from_lists([[]])
    part_of = differences.owners % parts
    literals = differences.literals[np.argsort(part_of, kind="stable")]
    return Clauses(literals, starts_of(np.bincount(part_of, minlength=parts)))


def at_least(formula: Formula, distance: int, differences: Clauses) -> tuple[Formula, Clauses]:
    """Clauses by which so many of the differences hold, after the formula with their helpers."""
    if distance == 1 or distance > len(differences):
        return formula, in_each_part(distance, differences)
    clauses, rows, new_variables = ClauseBuffer(), RowBuffer(), count(formula.variable_count + 1)
    counted = []
    for clause in differences:
        counted.append(clause[0] if len(clause) == 1 else next(new_variables))
        if len(clause) != 1:
            clauses.add([-counted[-1], *clause])
    rows.add(counted, [1] * len(counted), distance, [], 0)
    variable_count = encode_rows(rows.finish(clauses), (), next(new_variables) - 1, clauses)
    return replace(formula, helper_count=variable_count - len(formula.names)), clauses.finish()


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


def with_hard(formula: Formula, *clauses: Clauses) -> Formula:
    """In front, since the encodings of rows must stay last."""
    return replace(formula, hard=Clauses.join([*clauses, formula.hard]), hard_lines=None)
