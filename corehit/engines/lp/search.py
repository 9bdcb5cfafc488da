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
from corehit.ledger.problem import Problem
from corehit.reasoning.cuts.first_order_rounds import FirstOrderRounds
from corehit.reasoning.linear_program import LinearProgram


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    program = LinearProgram(ledger, options)
    rows = program.rows_of(_relevant_clauses(ledger.problem))
    program.add_rows(rows, lazily=len(rows) > tuning.EAGER_SEEDS_PER_COLUMN * len(program.terms))
    program.add_linear(ledger.problem.linear_form[1])
    yield from FirstOrderRounds(program, options).run()


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    next(search(Ledger(Problem.example()), Options()), None)


def _relevant_clauses(problem: Problem) -> Clauses:
    """Where most variables are helpers, their clauses hold at one half and say nothing."""
    clauses, rows = problem.linear_clauses, problem.linear_form[1]
    is_other = np.ones(2 * problem.variable_count + 1, np.bool_)
    for literals in (problem.objective, rows.terms.literals):
        is_other[literals] = is_other[-literals] = False
    occurs = np.zeros_like(is_other)
    occurs[clauses.literals] = occurs[-clauses.literals] = True
    if (occurs & is_other).sum() > tuning.LINEAR_MAX_OTHER_VARIABLES * (~is_other).sum():
        return clauses.select(~clauses.satisfied(is_other))
    return clauses
