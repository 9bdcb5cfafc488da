"""From the values of the user's variables to those of a formula's helpers and integers."""

from collections.abc import Mapping
from dataclasses import replace
from operator import itemgetter

from corehit.base import tuning
from corehit.base.clauses import Assignment, Indices
from corehit.base.formula import Formula
from corehit.oracles.lcg import solver_for

IntegerValues = Mapping[int, int]
"""Of some of the user's integers, by position."""


def complete(
    formula: Formula, literals: list[int], values: IntegerValues
) -> tuple[Assignment, Indices] | None:
    """A solution that has them, if a short search finds one."""
    domains = formula.constraints.domains.copy()
    for position, value in values.items():
        if integer := formula.integers[position].integer:
            domains[integer - 1] = value - formula.integers[position].least
    constraints = replace(formula.constraints, domains=domains)
    solver = solver_for("minisat", formula.variable_count, constraints)
    solver.load(formula.hard)
    for literal in literals + literals_for(formula, values):
        solver.add_clause([literal])
    is_found = solver.solve([], tuning.COMPLETION_CONFLICTS)
    return (solver.model(), solver.integers()) if is_found else None


def literals_for(formula: Formula, values: IntegerValues) -> list[int]:
    return [literal for own in literals_of_each(formula, values) for literal in own]


def literals_of_each(formula: Formula, values: IntegerValues) -> list[list[int]]:
    """True literals that say as much of each value as any can: binary digits, and else the two
    bound literals that are nearest."""
    literals, nearest = list[list[int]](), dict[int, int]()
    for position, value in values.items():
        integer, digits, weights, least = formula.integers[position]
        rise = value - least
        if integer:
            nearest[integer] = rise
        elif weights[-1:] == (1,):
            literals += [[*digits[max(rise - 1, 0) : rise], *(-d for d in digits[rise : rise + 1])]]
        else:
            literals += [[d if rise >> place & 1 else -d for place, d in enumerate(digits)]]
    bounds = {}
    for literal, integer, value in sorted(
        formula.constraints.bound_literals.tolist(), key=itemgetter(2)
    ):
        if integer in nearest and value <= nearest[integer]:
            bounds[integer] = literal
        elif integer in nearest:
            bounds.setdefault(-integer, -literal)
    return literals + [[bounds[x] for x in (each, -each) if x in bounds] for each in nearest]
