import numpy as np
import pytest

from corehit.base.clauses import Clauses
from corehit.base.linear_rows import LinearRows
from corehit.base.options import Options
from corehit.ledger.messages import Core
from corehit.reasoning.duals import DualBound, proves_empty
from corehit.reasoning.linear_program import LinearProgram
from tests.formulas import Lists, random_formula
from tests.ledgers import (
    all_solutions,
    ledger_of,
)


def test_no_error_in_the_duals_can_break_the_bound_or_a_fixing():
    noise, bounds, fixings = np.random.default_rng(0), 0, 0
    for seed in range(60):
        ledger = ledger_of(random_formula(seed))
        problem, truth = ledger.problem, all_solutions(ledger)
        if not truth.size:
            continue
        costs = (truth[problem.objective] * problem.weights[:, None]).sum(axis=0)
        ledger.offer(truth[:, np.argsort(costs)[: 1 + seed % 9][-1]])  # A few are cheaper.
        cheaper = truth[:, costs < ledger.upper_bound]
        program = LinearProgram(ledger, Options())
        program.add_rows(program.rows_of(Clauses.join([problem.hard, problem.relaxed])))
        relaxation = program.highs.relax()
        for error in (0, 1e-9, 1e-3, 1, 1e12) if relaxation else ():
            duals = relaxation.duals + error * noise.normal(size=len(relaxation.duals))
            bound = DualBound(program, duals)
            fixed = cheaper[[*map(program.term, bound.fixed_columns())]]
            assert bound.value <= int(costs.min()) and fixed.all(), seed
            bounds, fixings = bounds + (bound.value > 0), fixings + bool(fixed.size)
    assert bounds > 60 and fixings > 20


@pytest.mark.parametrize("is_compacted", [False, True])
def test_a_relaxation_without_a_point_is_proved_empty(is_compacted):
    ledger = ledger_of(Lists(2, [], [[-1], [-2]], [1, 1]))
    for terms in [(1, 2), (-1,), (-2,)]:
        ledger.share(Core(terms))
    program = LinearProgram(ledger, Options())
    program.add_facts()
    if is_compacted:
        program.compact(np.zeros(2))
    assert program.highs.relax() is None
    assert proves_empty(program.rows, program.root_bounds, program.highs)


@pytest.mark.parametrize("unit", [1, 10**6, 2**59])
def test_the_bound_of_a_scaled_row_is_as_tight_as_that_of_a_small_one(unit):
    ledger = ledger_of(Lists(3, [], [[-1], [-2], [-3]], [300, 401, 900]))
    program = LinearProgram(ledger, Options())
    row = Clauses.from_lists([[1, 2, 3]]), unit * np.array([4, 4, 5]), unit * np.array([6])
    program.add_linear(LinearRows(*row))
    assert DualBound(program, program.relax().duals).value == 501
