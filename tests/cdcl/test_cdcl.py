"""Models and cores of our CDCL, against PySAT's MiniSat."""

import random
from unittest import mock

import numpy as np
import pytest
from pysat.solvers import Minisat22

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.cdcl import Cdcl
from corehit.cdcl.scopes import close_scope, open_scope
from corehit.cdcl.state import coded
from tests.formulas import pigeons

ENOUGH = 10**9


def literals(draw, variables, count):
    return [draw.randint(1, variables) * draw.choice([1, -1]) for _ in range(count)]


def drawn(draw, variables, count):
    """With repeated literals, tautologies, and now and then a unit."""
    return [
        literals(draw, variables, draw.choice([1, *[2] * 9, *[3] * 80, 9])) for _ in range(count)
    ]


def check_call(solver, clauses, assumptions, work):
    while (outcome := solver.solve(assumptions, work)) is None:
        pass
    if outcome:
        model = solver.model
        for clause in [*clauses, *([each] for each in assumptions)]:
            assert any(model[abs(each)] == (each > 0) for each in clause)
    else:
        core = solver.core.tolist()
        assert set(core) <= set(assumptions)
        with Minisat22(bootstrap_with=clauses) as peer:
            assert not peer.solve(core)
    return outcome


@pytest.mark.parametrize("room", [0, tuning.LEMMA_MIN_LITERALS])
def test_models_and_cores_are_right_while_the_formula_grows(room):
    outcomes, reductions = [], 0
    for seed in range(60):
        draw = random.Random(seed)
        variables = draw.randint(3, 150)
        clauses = drawn(draw, variables, 3 * variables)
        with mock.patch.object(tuning, "LEMMA_MIN_LITERALS", room):
            solver = Cdcl(variables, Clauses.from_lists(clauses))
            for call in range(12):
                assumptions = literals(draw, variables, draw.randint(0, 6))
                outcomes.append(
                    check_call(solver, clauses, assumptions, draw.choice([200, ENOUGH]))
                )
                if call % 4 == 3:
                    variables += 3
                    clauses += (more := drawn(draw, variables, variables // 4))
                    solver.extend(variables, Clauses.from_lists(more))
        reductions += solver.state.status.reductions
    assert min(outcomes.count(True), outcomes.count(False)) > 150
    assert reductions > 30


@pytest.mark.parametrize("room", [20_000, tuning.LEMMA_MIN_LITERALS])
def test_a_long_refutation_forgets_lemmas_and_ends(room):
    lists = pigeons(8)
    with mock.patch.object(tuning, "LEMMA_MIN_LITERALS", room):
        solver = Cdcl(lists.nv, Clauses.from_lists(lists.hard + lists.soft))
    assert solver.solve([], ENOUGH) is False
    assert solver.core.tolist() == []
    assert solver.state.status.reductions > 2


def test_nothing_that_is_learned_in_a_scope_outlasts_it():
    refuted = 0
    for seed in range(40):
        draw = random.Random(seed)
        clauses = drawn(draw, 80, 240)
        solver = Cdcl(80, Clauses.from_lists(clauses))
        for _ in range(5 if solver.solve([], ENOUGH) else 0):
            assert check_call(solver, clauses, [], ENOUGH)
            fixed = [v if solver.model[v] else -v for v in draw.sample(range(1, 81), 15)]
            open_scope.compiled(solver.state, coded(np.array(fixed, np.int32)))
            calls = [literals(draw, 80, 3) for _ in range(8)]
            units = [[each] for each in fixed]
            inside = [check_call(solver, clauses + units, each, ENOUGH) for each in calls]
            close_scope.compiled(solver.state)
            outside = [check_call(solver, clauses, each, ENOUGH) for each in calls]
            refuted += sum(outside) - sum(inside)
    assert refuted > 100


def test_a_core_leaves_out_the_assumptions_that_play_no_part():
    solver = Cdcl(5, Clauses.from_lists([[-1, 2], [-2, -3]]))
    assert solver.solve([4, 1, -5, 3], ENOUGH) is False
    assert sorted(solver.core.tolist()) == [1, 3]


@pytest.mark.parametrize(("is_fixed", "expected"), [(True, [True, False]), (False, [False, True])])
def test_fixed_polarities_outlast_a_model_that_went_against_them(is_fixed, expected):
    solver = Cdcl(2, Clauses.from_lists([[1, 2]]))
    solver.prefer(np.array([1, -2], np.int32), is_fixed)
    assert solver.solve([-1], ENOUGH) and solver.solve([], ENOUGH)
    assert solver.model[1:].tolist() == expected


def test_polarities_that_are_given_after_a_call_replace_its_phases():
    solver = Cdcl(2, Clauses.from_lists([[1, 2]]))
    assert solver.solve([-1], ENOUGH)
    solver.prefer(np.array([1, 2], np.int32))
    assert solver.solve([], ENOUGH)
    assert solver.model[1:].tolist() == [True, True]
