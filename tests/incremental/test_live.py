"""A live solver through random changes, against brute force."""

import random
from collections import Counter
from itertools import product
from unittest import mock

import pytest
from pysat.formula import WCNF

import corehit
from corehit.base import tuning
from tests.formulas import pigeons
from tests.modelling.models import RandomModel


def clause(draw, names):
    literals = (draw.choice(names) * draw.choice([1, -1]) for _ in range(draw.randint(1, 3)))
    return tuple(sorted(set(literals)))


def cost_of(true, hard, soft):
    if all(not true.isdisjoint(each) for each in hard):
        return sum(weight for each, weight in soft.items() if true.isdisjoint(each))
    return None


@pytest.mark.parametrize(
    ("work", "eager"), [(tuning.LIVE_WORK, 99), (tuning.LIVE_WORK, 0), (75, 99)]
)
def test_each_solve_gives_the_optimum_whether_or_not_its_budget_lasts(work, eager, monkeypatch):
    monkeypatch.setattr(tuning, "LIVE_WORK", work)
    monkeypatch.setattr(tuning, "LIVE_EAGER_ASSUMPTIONS", eager)
    names, seen = [2, 3, 5, 8, 13, 900], Counter()
    for seed in range(60 if work > 75 else 15):
        draw, solver, hard, soft = random.Random(seed), corehit.Solver(), [], {}
        for _ in range(14):
            for _ in range(draw.randint(1, 3)):
                if draw.random() < 0.15:
                    hard.append(clause(draw, names))
                    solver.add_hard(hard[-1])
                else:
                    key = (
                        draw.choice([*soft])
                        if soft and draw.random() < 0.3
                        else clause(draw, names)
                    )
                    soft[key] = draw.choice([0, 1, 2, 7, 30, 2**40])
                    solver.set_soft(key, soft[key])
            assumed = clause(draw, names) if draw.random() < 0.4 else ()
            solver.assume(assumed)
            result, units = solver.solve(), [*hard, *([each] for each in assumed)]
            costs = (cost_of({*each}, units, soft) for each in product(*([v, -v] for v in names)))
            assert result.upper_bound == min({*costs} - {None}, default=None), seed
            if result.assignment is not None:
                true = {*result.assignment}
                assert cost_of(true, units, soft) == result.upper_bound == result.lower_bound
                assert result.violated == [n for n, c in enumerate(soft, 1) if true.isdisjoint(c)]
            seen[result.status, "work" in result.stats] += 1
    assert seen["optimal", work == 75] > 30 and seen["infeasible", False] > 3


def test_a_long_clause_does_not_cost_a_model_for_each_assumption(monkeypatch):
    monkeypatch.setattr(tuning, "LIVE_EAGER_ASSUMPTIONS", 0)
    solver = corehit.Solver()
    solver.add_hard(range(1, 201))
    for way in range(1, 201):
        solver.add_hard([-way, 200 + way]), solver.set_soft([-200 - way], 1)
    result = solver.solve()
    assert result.upper_bound == 1 and 0 < result.stats["sat_calls"] < 30


def test_easy_calls_need_no_portfolio():
    formula = WCNF()
    formula.extend([[1, 2], [-1], [-2]], weights=[5, 2, 3])
    with mock.patch("corehit.solving.pipeline.Supervisor", side_effect=AssertionError):
        assert (
            corehit.solve(formula).upper_bound == corehit.Solver(formula).solve().upper_bound == 2
        )
        assert [each.upper_bound for each in corehit.alternatives(formula)] == [2, 3, 5, 5]


def test_a_hard_call_goes_on_to_the_portfolio():
    result = corehit.solve(pigeons(12), threads=1)
    assert result.status == "infeasible" and result.stats["work"]


def test_ctrl_c_ends_the_call_and_the_next_is_right():
    solver = corehit.Solver()
    for each in ([1], [2], [-1, -2]):
        solver.set_soft(each, 1)
    result = solver.solve(should_stop=mock.Mock(side_effect=[False, KeyboardInterrupt]))
    assert (result.status, result.warnings) == ("unknown", ["The solve was interrupted."])
    assert solver.solve().upper_bound == 1


@pytest.mark.parametrize("eager", [0, 99])
def test_ranks_in_turn(eager, monkeypatch):
    monkeypatch.setattr(tuning, "RANKS_MIN_CLAUSES", 0)
    monkeypatch.setattr(tuning, "LIVE_EAGER_ASSUMPTIONS", eager)
    engines = Counter()
    for seed in range(15):
        case = RandomModel(random.Random(seed))
        case.require("clause")
        for number in range(12):
            case.prefer(case.draw.choice(["literal", "literal", "count"]), rank=1 + number % 3)
        case.check(result := corehit.solve(case.model, threads=1), case.solutions())
        engines.update({each.engine for each in result.history})
    other = corehit.solve(case.model, disable="ranks_in_turn", threads=1)
    assert engines["ranks_in_turn"] > 7 and not other.warnings
    assert "ranks_in_turn" not in [each.engine for each in other.history]


def test_a_model_keeps_its_solver_through_new_weights_and_clauses():
    model = corehit.Model()
    a, b, c = map(model.boolean, "abc")
    model.require(a | b), model.prefer(~a, "no a", weight=2), model.prefer(~b, "no b", weight=3)
    solver = corehit.Solver(model)
    assert solver.solve().upper_bound == 2
    with mock.patch("corehit.solving.live.SatSolver", side_effect=AssertionError):
        model.set_weight("no a", "3.5")
        assert solver.solve().upper_bound == 3
        model.require(~b | c), model.prefer(~c, rank=2), model.prefer(~c)
        assert [each.upper_bound for each in solver.solve().ranks] == [3.5, 0]
