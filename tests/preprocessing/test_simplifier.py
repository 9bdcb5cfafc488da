"""Each technique keeps the optimum, and its map is right in both directions."""

import random
from concurrent.futures import CancelledError
from contextvars import copy_context
from itertools import product
from threading import Event

import numpy as np
import pytest

import corehit
from corehit.base import tuning
from corehit.base.cancellation import cancellation
from corehit.base.clauses import true_literals
from corehit.base.options import Options
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.preprocessing import STEPS, preprocess, simplification
from corehit.preprocessing.simplifier import state
from tests.formulas import Lists
from tests.ledgers import all_solutions, ledger_of, run
from tests.modelling.models import RandomModel
from tests.preprocessing.reducible import reducible

pytestmark = pytest.mark.usefixtures("simplify_all")


def simplified(source, techniques=simplification.TECHNIQUES):
    others = {*STEPS, *simplification.TECHNIQUES} - {"simplifier", *techniques}
    return Ledger(*preprocess(corehit.read(source), Options(disable=tuple(others))))


def some_solutions(ledger, seed, count=12):
    """The cheapest, and others at random."""
    problem, truth = ledger.problem, all_solutions(ledger)
    costs = (truth[problem.objective] * problem.weights[:, None]).sum(axis=0)
    others = np.random.default_rng(seed).permutation(len(costs))[:count]
    return [problem.solution(truth[:, each]) for each in [*np.argsort(costs)[:1], *others]]


def check(lists, ledger, seed):
    original, formula, optimum = ledger.original, ledger.formula, lists.optimum()

    def cost(solution):
        """On the original clauses."""
        model = original.variables.restore(solution.assignment)
        found = lists.cost(formula.in_users_literals(model).tolist())
        assert found == original.in_users_units(solution.cost), seed
        return found

    assert min(map(cost, some_solutions(ledger, seed)), default=None) == optimum, seed
    for solution in some_solutions(ledger_of(lists), seed):
        model = solution.assignment[: formula.variable_count + 1]
        forward = ledger.solution_from(model)
        assert ledger.problem.is_satisfied_by(forward.assignment), seed
        assert cost(forward) <= formula.cost(model), seed


@pytest.mark.parametrize("techniques", [*zip(simplification.TECHNIQUES), simplification.TECHNIQUES])
def test_the_optimum_stays_and_models_go_both_ways(techniques):
    used = 0
    for seed in range(100):
        ledger = simplified(lists := reducible(seed), techniques)
        if counted := ledger.original.stats.keys() - {"fixed_variables"}:
            assert counted <= set(techniques)
            used += 1
            check(lists, ledger, seed)
    assert used >= 15


def test_it_stops_soundly_when_its_arrays_are_full(monkeypatch):
    for seed in range(60):
        monkeypatch.setattr(state, "SPARE_LITERALS", seed)
        check(lists := reducible(seed), simplified(lists), seed)


def test_it_stops_soundly_when_propagation_runs_out_of_work(monkeypatch):
    def fixed(seed):
        check(lists := reducible(seed), ledger := simplified(lists), seed)
        return ledger.original.stats["fixed_variables"]

    whole, cut_short = [*map(fixed, range(40))], []
    monkeypatch.setattr(tuning, "PROPAGATION_WORK_PER_LITERAL", 0)
    for seed in range(40):
        monkeypatch.setattr(tuning, "SIMPLIFIER_MOST_WORK", 30 * seed)
        cut_short.append(fixed(seed))
    assert sum(cut_short) < sum(whole)


def test_a_huge_clause_whose_literals_fall_one_by_one_takes_bounded_work():
    size = 5000
    hard = [[1], *([-v, v + 1] for v in range(1, size)), [*range(-size, 0), size + 1, size + 2]]
    formula = corehit.read(Lists(size + 2, hard, [[-size - 1], [-size - 2]], [1, 2]))
    ledger = Ledger(*preprocess(formula, Options(time_limit=0.1)))
    assert 0 < ledger.original.stats["fixed_variables"] < size / 2
    assert run("oll", ledger).result().upper_bound == 1


def test_a_variable_with_too_many_pairs_of_clauses_is_not_substituted():
    for size, substitutions in [(10, 1), (400, 0)]:
        hard = [[1, -2], [-1, 2]]
        for hub, sign in product([1, 2], [1, -1]):
            hard += [[sign * hub, sign * v, sign * (v + 1)] for v in range(3, size + 3)]
        ledger = simplified(Lists(size + 3, hard, [[-3]], [1]), ["equivalent_literals"])
        assert ledger.original.stats["equivalent_literals"] == substitutions


def test_rows_stay_true():
    used = 0
    for seed in range(40):
        case = RandomModel(random.Random(seed))
        for _ in range(3):
            case.require()
            case.prefer()
        ledger = simplified(case.model)
        used += bool(len(ledger.original.stats) > 1 and len(ledger.problem.rows))
        case.check(run("oll", run("ihs", ledger)).result(), case.solutions())
    assert used


def test_a_checkpoint_resumes_with_or_without_it():
    for seed in range(30):
        lists = reducible(seed)
        for first, second in [(simplified, ledger_of), (ledger_of, simplified), [simplified] * 2]:
            old, new = run("oll", first(lists)), second(lists)
            list(map(new.apply, checkpoint.decode(new, checkpoint.encode(old, old.messages()))))
            assert new.result().upper_bound == lists.optimum(), seed
            assert new.status == "optimal" or old.status == "infeasible", seed
            assert first is not second or new.facts == old.facts, seed


def test_a_warm_start_that_dominance_rules_out_is_still_used():
    for seed in range(0, 20, 5):
        lists, events = reducible(seed), []
        start = some_solutions(plain := ledger_of(lists), seed)[-1]
        literals = true_literals(start.assignment[: plain.formula.variable_count + 1]).tolist()
        result = corehit.solve(lists, warm_start=literals, on_progress=events.append)
        assert events[0].engine == "warm_start"
        assert events[0].upper_bound <= lists.cost(literals)
        assert result.upper_bound == lists.cost(result.assignment) == lists.optimum()


def test_enumeration_and_solving_again_see_dominated_solutions():
    model = corehit.Model()
    a, b, c = map(model.boolean, "abc")
    model.require(a | b)
    model.require(b | c)
    model.minimise(a + b + c)
    assert corehit.solve(model).stats["dominance"]
    assert [each.upper_bound for each in corehit.alternatives(model, 9)] == [1, 2, 2, 2, 3]
    solver = corehit.Solver(model)
    assert solver.solve().upper_bound == 1
    solver.assume({"b": False})
    assert solver.solve().upper_bound == 2


def test_an_explanation_names_clauses_as_they_were_written():
    hard = [[1, 2], [-1, 2], [3, 4], [-2, 5], [-2, -5], [1, 2, 3]]
    lists = Lists(5, hard, [[-3]], [1])
    assert corehit.solve(lists).status == "infeasible"
    assert [each.line for each in corehit.explain(lists.file()).conflict] == [1, 2, 4, 5]


def test_a_short_time_limit_leaves_it_less_work():
    formula = corehit.read(reducible(0))
    hasty, thorough = (preprocess(formula, Options(time_limit=each))[0] for each in (1e-7, 1))
    assert hasty.boolean_count > thorough.boolean_count


def test_a_cancel_ends_it_between_slices():
    def simplify_when_cancelled():
        cancellation.set(event := Event())
        event.set()
        simplification.simplify(formula, Options())

    formula = corehit.read(reducible(0))
    with pytest.raises(CancelledError):
        copy_context().run(simplify_when_cancelled)
