"""The linear relaxation of the constraints that speak of the objective, in linear passes.

It needs no SAT call and no factorisation, so it has a bound within seconds on a million clauses.
Any duals will do, since the bound and the fixings are worked out from them in integers.
"""

from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core
from corehit.ledger.problem import Problem
from corehit.oracles.first_order import FirstOrderSolver
from corehit.oracles.rows import dot
from corehit.reasoning.duals import DualBound
from corehit.reasoning.linear_program import LinearProgram

# Tuned
FIRST_ORDER_PASSES = 30  # Between bounds, each of which costs about ten.
FIRST_ORDER_TOLERANCE = 1e-4  # Relative. Less goes on for longer, for the last units of a bound.


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    program = LinearProgram(ledger, options, is_solved_once=True)
    program.add_rows(program.rows_of(_relevant_clauses(ledger.problem)))
    program.add_linear(ledger.problem.linear_form[1])
    program.add_facts(with_counters=False)
    solver = FirstOrderSolver(program.lp)
    size = len(program.rows.columns) + 2 * (len(program.rows) + len(program.terms))
    while not ledger.closed:
        solver.advance(FIRST_ORDER_PASSES)
        ledger.work += FIRST_ORDER_PASSES * size // 8
        ledger.stats["first_order_passes"] = solver.passes
        bound = DualBound(program, solver.duals)
        ledger.raise_lower_bound(bound.value)
        if options.uses("reduced_cost_fixing") and not ledger.closed:
            for term in map(program.term, bound.fixed_columns().tolist()):
                ledger.stats["fixed_by_reduced_cost"] += ledger.share(Core((term,)))
        if _is_spent(program, solver):
            return
        yield
        ledger.sync()


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    next(search(Ledger(Problem.example()), Options()), None)


def _relevant_clauses(problem: Problem) -> Clauses:
    """Where most variables are helpers, their clauses hold at one half and say nothing."""
    hard, rows = problem.linear_form
    is_other = np.ones(2 * problem.variable_count + 1, np.bool_)
    for literals in (problem.objective, rows.terms.literals):
        is_other[literals] = is_other[-literals] = False
    parts = [hard, problem.relaxed]
    occurs = np.zeros_like(is_other)
    for part in parts:
        occurs[part.literals] = occurs[-part.literals] = True
    if (occurs & is_other).sum() > tuning.LINEAR_MAX_OTHER_VARIABLES * (~is_other).sum():
        parts = [part.select(~part.satisfied(is_other)) for part in parts]
    return Clauses.join(parts)


def _is_spent(program: LinearProgram, solver: FirstOrderSolver) -> bool:
    """Whether a point that all but satisfies the rows costs no more than the best lower bound."""
    rows, values = program.rows, solver.values
    shortfalls = np.maximum(-rows.slacks(values), 0)
    cost = (dot(values, program.lp.costs) + dot(shortfalls, solver.duals)) * program.unit
    is_feasible = (shortfalls <= FIRST_ORDER_TOLERANCE * rows.magnitudes / rows.scales).all()
    return bool(is_feasible and cost * (1 - FIRST_ORDER_TOLERANCE) <= program.ledger.lower_bound)
