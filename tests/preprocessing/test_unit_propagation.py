"""Engines solve a problem whose variables were renumbered and partly removed."""

import random

import pytest

import corehit
from corehit.engines import ENGINES
from corehit.ledger import checkpoint
from corehit.reasoning.engine import Role
from tests.formulas import Lists, random_formula
from tests.ledgers import Fuse, ledger_of, run
from tests.modelling.models import RandomModel


def with_units(seed):
    lists, draw = random_formula(seed, 12), random.Random(seed)
    lists.hard += [[draw.choice([v, -v])] for v in draw.sample(range(1, 9), 3)]
    return lists


@pytest.mark.parametrize("engine", ENGINES)
def test_the_answer_comes_back_in_the_users_variables(engine):
    smaller = 0
    for seed in range(25):
        lists = with_units(seed)
        ledger = ledger_of(lists, simplify=True)
        smaller += ledger.problem.boolean_count <= ledger.formula.variable_count - 3
        ledger.link = Fuse(3 if ENGINES[engine].role is Role.IMPROVES else 10**4)
        run(engine, ledger).link = None
        result = run("oll", ledger).result()
        assert result.upper_bound == lists.optimum(), seed
        assert result.assignment is None or lists.cost(result.assignment) == result.lower_bound
    assert smaller > 15


def test_rows_lose_their_fixed_terms():
    smaller = 0
    for seed in range(40):
        draw = random.Random(seed)
        case = RandomModel(draw)
        for _ in range(3):
            case.require()
            case.prefer()
        ledger = ledger_of(case.model, simplify=True)
        smaller += len(ledger.problem.rows.coefficients) < len(ledger.formula.rows.coefficients)
        case.check(run("oll", run("ihs", ledger)).result(), case.solutions())
    assert smaller


def test_a_checkpoints_solution_and_bound_fit_either_problem():
    lists = Lists(4, [[2], [-2, -3], [1, 4]], [[-1], [-2], [-4], [3]], [2, 5, 3, 7])
    for simplify in (False, True):
        old, new = run("oll", ledger_of(lists, simplify)), ledger_of(lists, not simplify)
        assert {old.problem.boolean_count, new.problem.boolean_count} == {2, 4}
        list(map(new.apply, checkpoint.decode(new, checkpoint.encode(old, old.messages()))))
        assert (new.status, new.result().assignment, new.facts) == ("optimal", [1, 2, -3, -4], [])


def test_a_warm_start_is_renumbered_too():
    lists, events = Lists(4, [[1], [2], [3, 4]], [[-3], [-4]], [2, 5]), []
    corehit.solve(lists, warm_start=[2, -3], on_progress=events.append)
    assert events[0].upper_bound == 5
