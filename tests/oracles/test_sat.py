"""One suite for all the SAT solvers."""

from itertools import product

import pytest

from corehit.base.clauses import Clauses
from corehit.oracles.sat import SatSolver, Totalizer
from tests.formulas import pigeons


@pytest.fixture(params=["cadical", "glucose", "minisat"])
def loaded(request):
    def solver_of(clauses, variable_count):
        solver = SatSolver(request.param, variable_count)
        solver.load(Clauses.from_lists(clauses))
        return solver

    return solver_of


def test_a_core_survives_later_changes(loaded):
    solver, assumptions = loaded([[1, 2]], 3), [-1, 3, -2]
    assert solver.solve(assumptions, 100) is False
    assumptions.clear()
    solver.add_clause([3])
    assert sorted(solver.core) == [-2, -1]


def test_conflicting_clauses_give_an_empty_core(loaded):
    solver = loaded([[1], [-1]], 2)
    assert (solver.solve([2], 100), solver.core) == (False, [])


def test_a_model_covers_variables_that_no_clause_has(loaded):
    solver = loaded([[1]], 3)
    assert solver.solve([], 100)
    assert solver.model().tolist() == [False, True, False, False]


def test_a_spent_budget_proves_nothing_and_the_next_call_has_its_own(loaded):
    lists = pigeons(7)
    solver = loaded(lists.hard, lists.nv)
    assert solver.solve([], 1) is None
    assert solver.solve([], 10**7) is False


def test_a_totalizer_counts_as_it_grows(loaded):
    solver = loaded([], 5)
    totalizer = Totalizer(solver, [1, 2, 3, 4, 5])
    for count, signs in product(range(1, 6), product((1, -1), repeat=5)):
        inputs = [sign * variable for variable, sign in enumerate(signs, 1)]
        assert solver.solve([*inputs, -totalizer.at_least(count)], 100) == (signs.count(1) < count)


def test_a_restart_keeps_the_clauses_that_were_added(loaded):
    solver = loaded([[1, 3], [-3, 2]], 3)
    solver.add_clause([-1])
    solver.restart("cadical")
    assert solver.solve([-2], 100) is False
    assert solver.solve([], 100)
    assert solver.model().tolist() == [False, False, True, True]
