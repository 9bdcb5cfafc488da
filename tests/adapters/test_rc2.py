"""Our RC2 class against PySAT's, call for call."""

import random
from itertools import groupby
from threading import Timer

import pytest
from pysat.examples import rc2 as theirs
from pysat.formula import WCNF, WCNFPlus

import corehit
from corehit.base import tuning
from corehit.rc2 import RC2, RC2Stratified
from tests.formulas import pigeons


def clause(draw, variables):
    chosen = draw.sample(range(1, variables + 1), draw.randint(1, 3))
    return [variable * draw.choice([1, -1]) for variable in chosen]


def drawn(draw, variables, kind=WCNF):
    formula = kind()
    formula.append([variables, draw.randint(1, variables - 1)])
    for _ in range(draw.randint(0, variables)):
        formula.append(clause(draw, variables))
    for _ in range(draw.randint(1, 2 * variables)):
        formula.append(clause(draw, variables), weight=draw.randint(1, 9))
    return formula


def by_cost(solver, key=tuple, **arguments):
    found = [(solver.cost, key(model)) for model in solver.enumerate(**arguments)]
    return [(cost, sorted(m for _, m in group)) for cost, group in groupby(found, lambda x: x[0])]


def test_a_series_of_calls_gives_the_same_costs_and_models():
    enumerated = 0
    for seed in range(150):
        draw = random.Random(seed)
        variables = draw.randint(3, 6)
        formula = drawn(draw, variables)
        with RC2(formula, adapt=True, minz=True) as ours, theirs.RC2(formula) as peer:
            for _ in range(draw.randint(0, 6)):
                model, expected = ours.compute(), peer.compute()
                assert (model is None) == (expected is None)
                assert model is None or (ours.cost, len(model)) == (peer.cost, len(expected))
                variables += draw.random() < 0.1
                more, weight = clause(draw, variables), draw.choice([None, 1, 5, 20])
                assert (ours.add_clause(more, weight) is None) == (weight is None)
                peer.add_clause(list(more), weight)
            models = by_cost(ours)
            assert models == by_cost(peer), seed
            enumerated += len(models)
    assert enumerated > 500


@pytest.mark.parametrize("block", [1, -1])
def test_blocking_soft_clauses_gives_the_same_sets_of_them(block):
    for seed in range(60):
        formula = drawn(random.Random(seed), 6)

        def satisfied(model, soft=formula.soft):
            return [not set(model).isdisjoint(each) for each in soft]

        found = [by_cost(kind(formula), satisfied, block=block) for kind in (RC2, theirs.RC2)]
        assert found[0] == found[1], seed


def test_at_most_constraints_hold_and_their_helpers_stay_hidden():
    for seed in range(40):
        draw = random.Random(seed)
        formula = drawn(draw, 6, WCNFPlus)
        formula.append([draw.sample(range(1, 7), 4), draw.randint(0, 4)], is_atmost=True)
        ours, peer = RC2(formula), theirs.RC2(formula, solver="mc")
        more = [[-each for each in draw.sample(range(1, 7), 5)], draw.randint(1, 3)]
        for solver in (ours, peer):
            solver.add_clause(more)
        assert by_cost(ours) == by_cost(peer), seed


def test_the_portfolio_gives_the_same_when_the_budget_runs_out(monkeypatch):
    monkeypatch.setattr(tuning, "LIVE_WORK", 0)
    for seed in range(8):
        formula = drawn(random.Random(seed), 4)
        assert by_cost(RC2Stratified(formula, blo="div")) == by_cost(theirs.RC2(formula))


def test_fractional_weights_give_a_float():
    formula = WCNF()
    formula.extend([[1], [-1]], weights=[0.25, 1])
    with RC2(formula) as solver:
        assert (solver.compute(), solver.cost) == ([-1], 0.25)
        solver.add_clause([1], weight=0.875)
        assert (solver.compute(), solver.cost) == ([1], 1)


def test_an_interrupt_gives_no_model_and_a_limit_an_error():
    options = {"engine": "oll", "disable": "preprocessing,at_most_ones"}
    solver = RC2(pigeons(14), **options)
    Timer(0.3, solver.interrupt).start()
    assert solver.compute(expect_interrupt=True) is None
    with pytest.raises(corehit.SolverError, match="no optimum was proved"):
        RC2(pigeons(14), time_limit=0.2, **options).compute()
