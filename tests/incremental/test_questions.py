"""The four questions against brute force, on clauses and on models."""

import copy
import io
import json
import os
import random
import threading
from collections import Counter
from dataclasses import replace
from itertools import combinations, count, product
from unittest import mock

import pytest

import corehit
from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.result import INTERRUPTED
from corehit.incremental import backbone, blocking, consequences, enumeration, tradeoffs
from corehit.incremental.backbone import Backbone
from corehit.solving.pipeline import run_solve
from tests.formulas import Lists
from tests.modelling.models import RandomModel


def random_lists(draw):
    def clause(lengths):
        return [draw.choice([v, -v]) for v in draw.sample(range(1, 7), draw.choice(lengths))]

    hard = [[v, -v] for v in range(1, 7)] + [clause([2, 2, 3]) for _ in range(draw.randint(0, 9))]
    soft = [clause([0, 1, 1, 1, 1, 1, 2, 3]) for _ in range(draw.randint(0, 9))]
    return Lists(6, hard, soft, [draw.choice([0, 1, 1, 2, 5]) for _ in soft])


def clause_case(seed):
    """A solver, its assumptions, and the solutions under those."""
    draw = random.Random(seed)
    lists = random_lists(draw)
    assumed = [draw.choice([v, -v]) for v in draw.sample(range(1, 7), draw.choice([0, 1, 2]))]
    every = map(list, product(*([-v, v] for v in range(1, 7))))
    solutions = [s for s in every if lists.cost(s) is not None and set(assumed) <= set(s)]
    solver = corehit.Solver(lists)
    solver.assume(assumed)
    return lists, solver, solutions


def model_case(seed, monkeypatch, sums=1):
    if seed % 3 == 2:  # Every integer is as a wide one.
        for name in ("TINY_INTEGER", "COUNTING_INTEGER", "UNARY"):
            monkeypatch.setattr(tuning, f"{name}_MAX_WIDTH", 0)
    draw = random.Random(seed)
    case = RandomModel(draw)
    case.require(draw.choice([None, "clause"]))
    for _ in range(5):
        case.prefer(draw.choice([None, "literal"]), rank=draw.randint(1, 2))
    for _ in range(sums):
        case.minimise(rank=draw.randint(1, 2))
    assumed = {n: draw.choice(case.domains[n]) for n in draw.sample([*case.domains], seed % 2)}
    solver = corehit.Solver(case.model)
    solver.assume(assumed)
    return case, solver, [s for s in case.solutions() if assumed.items() <= s.items()]


def check_consequences(found, domains, solutions):
    possible = {
        n: [v for v in values if any(s[n] == v for s in solutions)] for n, values in domains
    }
    assert found.status == ("feasible" if solutions else "infeasible") and found.complete
    assert [*found.possible.items()] == [*possible.items()]
    assert found.forced == {n: values[0] for n, values in possible.items() if len(values) == 1}
    assert corehit.Consequences.from_json(json.loads(json.dumps(found.to_json()))) == found


def minimal_sets(solutions, given_up, cost):
    sets = {given_up(each) for each in solutions}
    minimal = [one for one in sets if not any(other < one for other in sets)]
    return {one: min(cost(s) for s in solutions if given_up(s) == one) for one in minimal}


@pytest.fixture(params=["small", "large"])
def counter_size(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(tuning, "DISTANCE_COUNTER", 0)


def check_apart(found, solutions, cost, apart, distance):
    """Each is the cheapest that is far enough from the earlier ones, and none is left over."""
    for each in found:
        assert each in solutions and cost(each) == min(map(cost, solutions))
        solutions = [other for other in solutions if apart(each, other) >= distance]
    return solutions


@pytest.mark.parametrize("seed", range(30))
def test_consequences_of_changing_clauses(seed):
    draw = random.Random(seed)
    lists = random_lists(draw)
    solver = corehit.Solver(lists)
    for _ in range(5):
        assumed = [draw.choice([1, -1]) * draw.randint(1, 7) for _ in range(draw.randint(0, 3))]
        names = sorted({abs(x) for clause in [*lists.hard, assumed] for x in clause})
        every = product(*([-v, v] for v in names))
        models = [s for s in every if lists.cost(s) is not None and set(assumed) <= set(s)]
        solutions = [{abs(x): x > 0 for x in model} for model in models]
        domains = [(name, [False, True]) for name in names]
        check_consequences(solver.consequences(assumed), domains, solutions)
        lists.hard.append([draw.choice([v, -v]) for v in draw.sample(range(1, 8), 2)])
        solver.add_hard(lists.hard[-1])


@pytest.mark.parametrize("seed", range(45))
def test_consequences_of_a_changing_model(seed, monkeypatch):
    case, solver, solutions = model_case(seed, monkeypatch)
    check_consequences(solver.consequences(), case.domains.items(), solutions)
    for step in range(4):
        if step % 2:
            case.require("clause")
        names = case.draw.sample([*case.domains], case.draw.randint(0, 2))
        assumed = {name: case.draw.choice(case.domains[name]) for name in names}
        solutions = [each for each in case.solutions() if assumed.items() <= each.items()]
        chosen = case.draw.sample([*case.domains.items()], 2)
        found = solver.consequences(assumed, [name for name, _ in chosen])
        check_consequences(found, chosen, solutions)
        solver.assume(assumed)
        case.check(solver.solve(threads=1), solutions)


def test_consequences_when_half_of_the_calls_are_too_hard(monkeypatch):
    def attempt(self, assumptions, patience=1):
        return None if draw.random() < 0.5 else real_attempt(self, assumptions, patience)

    def walk(*arguments):
        for solution in real_walk(*arguments):
            walked.append(solution)
            yield solution

    real_attempt, real_walk, draw, walked = Backbone._attempt, backbone._walk, random.Random(0), []
    monkeypatch.setattr(Backbone, "_attempt", attempt)
    monkeypatch.setattr(backbone, "_walk", walk)
    for seed in range(40):
        with monkeypatch.context() as patch:
            case, solver, solutions = model_case(seed, patch)
            check_consequences(solver.consequences(), case.domains.items(), solutions)
        _, solver, models = clause_case(seed)
        solutions = [{abs(x): x > 0 for x in model} for model in models]
        check_consequences(
            solver.consequences(), [(v, [False, True]) for v in range(1, 7)], solutions
        )
    assert any(walked)


def test_a_solution_shows_a_new_value_of_every_choice():
    model = corehit.Model()
    choices = [model.choice(f"c{n}", range(30)) for n in range(30)]
    model.require(model.integer("n", 0, 1) >= (choices[0] == 0))
    with mock.patch.object(
        Backbone, "_record", autospec=True, side_effect=Backbone._record
    ) as record:
        assert corehit.consequences(model).complete
    assert record.call_count < 40


@pytest.mark.parametrize("seed", range(40))
def test_repairs_of_clauses(seed):
    lists, solver, solutions = clause_case(seed)

    def given_up(model):
        return frozenset(n for n, each in enumerate(lists.soft, 1) if not set(each) & set(model))

    expected = minimal_sets(solutions, given_up, lists.cost)
    found = [*solver.repairs(threads=1, **({"engine": "oll"} if seed % 4 == 3 else {}))]
    assert [each.upper_bound for each in found] == sorted(expected.values())
    assert {frozenset(each.violated): each.upper_bound for each in found} == expected
    assert all(each.status == "optimal" and each.assignment in solutions for each in found)


@pytest.mark.parametrize("seed", range(30))
def test_repairs_of_a_model(seed, monkeypatch):
    case, solver, solutions = model_case(seed, monkeypatch, sums=seed % 4 // 2)

    def given_up(values):
        return frozenset(soft.label for soft in case.soft[:5] if soft.amount(values))

    expected = minimal_sets(solutions, given_up, case.costs)
    found = [each.values for each in solver.repairs(threads=1)]
    assert [*map(case.costs, found)] == sorted(expected.values())
    assert {given_up(each): case.costs(each) for each in found} == expected
    assert all(each in solutions for each in found)


@pytest.mark.parametrize("seed", range(24))
def test_distant_alternatives_of_clauses(seed, counter_size):
    (lists, solver, solutions), distance = clause_case(seed), 2 + seed % 3

    def features(model):
        return [bool(set(each) & set(model)) for each in lists.soft] if seed % 2 else model

    def apart(one, other):
        return sum(a != b for a, b in zip(features(one), features(other), strict=True))

    options = {"engine": "oll"} if seed % 4 > 1 else {}
    differ_on = "broken" if seed % 2 else "values"
    results = solver.alternatives(distance=distance, differ_on=differ_on, threads=1, **options)
    results = [*results]
    assert all(each.lower_bound == each.upper_bound for each in results)
    found = [each.assignment for each in results]
    assert not check_apart(found, solutions, lists.cost, apart, distance)


@pytest.mark.parametrize("seed", range(18))
def test_distant_alternatives_of_a_model(seed, monkeypatch, counter_size):
    (case, solver, solutions), distance = model_case(seed, monkeypatch), 2 + seed % 4 // 2

    def apart(one, other):
        return sum(one[name] != other[name] for name in one)

    found = [each.values for each in solver.alternatives(6, distance=distance, threads=1)]
    assert not check_apart(found, solutions, case.costs, apart, distance) or len(found) == 6


def test_a_limit_on_the_counter_leaves_a_far_solution_and_a_true_bound(monkeypatch):
    def endless(formula, distance, differences):
        while distance > 1:
            stop.set()
            check_cancelled()
        return at_least(formula, distance, differences)

    def apart(one, other):
        return len(set(one) - set(other))

    at_least, statuses = blocking.at_least, Counter()
    monkeypatch.setattr(blocking, "at_least", endless)
    monkeypatch.setattr(tuning, "DISTANCE_COUNTER", 0)
    monkeypatch.setattr(tuning, "TICK_SECONDS", 0.001)
    for seed in range(40):
        (lists, solver, solutions), stop = clause_case(seed), threading.Event()
        options = {"engine": "oll"} if seed % 4 == 3 else {}
        for each in solver.alternatives(3, distance=2, should_stop=stop.is_set, **options):
            stop.clear()
            statuses[each.status] += 1
            assert all(each.lower_bound <= lists.cost(other) for other in solutions)
            assert (each.status == "optimal") == (each.lower_bound == each.upper_bound)
            if each.assignment:
                assert each.assignment in solutions
                solutions = [other for other in solutions if apart(each.assignment, other) >= 2]
    assert statuses["feasible"] > 3


@pytest.mark.parametrize("limit", [{"target": 100}, {"gap": 1}])
def test_a_far_solution_that_is_good_enough_ends_the_search(limit, monkeypatch):
    monkeypatch.setattr(tuning, "DISTANCE_COUNTER", 0)
    lists = Lists(6, [], [[v] for v in range(1, 7)], [1] * 6)
    with mock.patch.object(enumeration, "run_solve", side_effect=run_solve) as solves:
        first, second = corehit.alternatives(lists, 2, distance=3, threads=1, **limit)
    assert len(set(first.assignment) - set(second.assignment)) >= 3
    assert (second.status, solves.call_count) == ("feasible", 2)


@pytest.mark.parametrize("seed", [1, 4, 9])
def test_ctrl_c_at_any_moment_ends_distant_alternatives_as_a_limit(seed, counter_size):
    def should_stop():
        if next(calls) == moment:
            raise KeyboardInterrupt
        return False

    for moment in range(30):
        (lists, solver, solutions), calls = clause_case(seed), count(-(10**9))
        results = solver.alternatives(3, distance=2, threads=1, should_stop=should_stop)
        calls = count()  # The problem has been read.
        try:
            results = [*results]
        except KeyboardInterrupt:
            pytest.fail(f"it was raised at call {moment}")
        assert next(calls) <= moment or INTERRUPTED in results[-1].warnings
        for each in results:
            assert all(each.lower_bound <= lists.cost(other) for other in solutions)
            assert (each.status == "unknown") == (each.assignment is None)
            if each.assignment:
                assert each.assignment in solutions
                solutions = [s for s in solutions if len(set(s) - set(each.assignment)) >= 2]


@pytest.mark.parametrize("question", ["consequences", "alternatives", "repairs", "tradeoffs"])
def test_ctrl_c_while_the_file_is_read_acts_as_a_limit(question):
    reading, writing = os.pipe()
    press = mock.Mock(side_effect=KeyboardInterrupt)
    try:
        answer = getattr(corehit, question)(io.FileIO(reading), should_stop=press)
    except KeyboardInterrupt:
        pytest.fail("it was raised")
    finally:
        os.close(writing)
    (last,) = [answer] if question == "consequences" else answer
    assert (last.status, last.warnings) == ("unknown", [INTERRUPTED])


@pytest.mark.parametrize("seed", range(24))
def test_tradeoffs(seed, monkeypatch):
    case, solver, solutions = model_case(seed, monkeypatch, sums=2)
    gain, value = case.number(depth=0)
    case.model.maximise(gain, "gain", weight=0)
    wish, one, other = case.soft[-3:]
    goals = {
        one.label: (1, one.amount),
        other.label: (1, other.amount),
        wish.label: (1, lambda values: wish.weight * wish.amount(values)),
        "gain": (-1, value),
    }
    labels = case.draw.sample([*goals], 2 + seed % 4 // 2)

    def point(values):
        return tuple(sign * amount(values) for sign, amount in map(goals.get, labels))

    points = set(map(point, solutions))
    front = [p for p in points if sum(all(map(lambda a, b: a <= b, q, p)) for q in points) == 1]
    found = [*solver.tradeoffs(labels, threads=1)]
    assert [point(each.values) for each in found] == sorted(front)
    for each in found:
        assert each.status == "optimal"
        assert all(each.objectives[label] == goals[label][1](each.values) for label in labels)
        alike = [values for values in solutions if point(values) == point(each.values)]
        assert case.costs(each.values) == min(map(case.costs, alike)) and each.values in alike


def test_a_wide_integer_is_listed_if_few_of_its_values_are_possible(monkeypatch):
    for module in (backbone, consequences):
        monkeypatch.setattr(module, "MOST_VALUES", 20)
    model = corehit.Model()
    few, one, many = (model.integer(name, -(10**9), 10**9) for name in ("few", "one", "many"))
    model.require([abs(few) >= 10**8, abs(few) <= 10**8 + 1, one + one == 14])
    found = corehit.consequences(model, variables=[few, one])
    assert found.possible[few] == [-(10**8) - 1, -(10**8), 10**8, 10**8 + 1] and found.complete
    found = corehit.consequences(model)
    assert (found.forced, len(found.possible[many]), found.complete) == ({"one": 7}, 20, False)
    assert "'many' has over 20" in found.warnings[0]


def pigeons(holes=11):
    """Variable 1 can be false, but it takes very long to see that it cannot be true."""
    seats = [[2 + holes * pigeon + hole for hole in range(holes)] for pigeon in range(holes + 1)]
    apart = [[-a, -b] for hole in zip(*seats, strict=True) for a, b in combinations(hole, 2)]
    return Lists(seats[-1][-1], [[-1, *row] for row in seats] + apart, [[1]], [1])


@pytest.mark.parametrize("limit", [{"time_limit": 0.3}, {"work_limit": 2_000_000}])
def test_a_limit_gives_only_what_is_certain(limit):
    solver = corehit.Solver(pigeons())
    found = solver.consequences(**limit)
    assert (found.status, found.complete, found.forced) == ("feasible", False, {})
    assert found.possible[1] == [False]
    assert solver.consequences([-1, 2], [1, 13]).forced == {1: False, 13: False}


def test_an_unproved_answer_is_the_last_and_says_so():
    (last,) = corehit.repairs(pigeons(), engine="lsu", work_limit=2_000_000, threads=1)
    assert (last.status, last.violated) == ("feasible", [1])
    assert "may not be minimal" in last.warnings[-1]
    model = corehit.Model()
    hours = model.integer("hours", 0, 3)
    model.minimise(hours, "time"), model.maximise(hours, "quality")
    assert [each.objectives["time"] for each in corehit.tradeoffs(model)] == [0, 1, 2, 3]
    assert [each.status for each in corehit.tradeoffs(model, should_stop=lambda: True)] == [
        "unknown"
    ]


def test_a_point_is_chosen_by_cost_only_if_its_goals_leave_that_open(monkeypatch):
    model, solves = corehit.Model(), []
    monkeypatch.setattr(
        tradeoffs, "run_solve", lambda *a, **k: solves.append(a) or run_solve(*a, **k)
    )
    bus, bike = model.boolean("bus"), model.boolean("bike")
    model.require(bus != bike)
    model.maximise(model.boolean("sun"), "weather", weight=0.5)
    model.minimise(bus, "trips", weight=2), model.minimise(bike, "trips", weight=2)
    (point,) = corehit.tradeoffs(model)
    assert (point.status, point.lower_bound, point.upper_bound) == ("optimal", 1.5, 1.5)
    assert len(solves) == 3  # One for each goal, and one that finds no other point.
    for dear in (bus, bike):  # The same number of trips, at two costs.
        other = copy.copy(model)
        other.minimise(dear, "trips", weight=5), other.minimise(~dear, "trips", weight=0)
        assert [each.values[dear] for each in corehit.tradeoffs(other)] == [False]


@pytest.mark.parametrize("step", [0, 1])
def test_ctrl_c_ends_a_front_with_the_point_in_hand(step, monkeypatch):
    model, solves = corehit.Model(), []

    def interrupted(*arguments, **settings):
        solves.append(result := run_solve(*arguments, **settings))
        if len(solves) <= step:
            return result
        return replace(corehit.Result() if step else result, warnings=[INTERRUPTED])

    monkeypatch.setattr(tradeoffs, "run_solve", interrupted)
    hours = model.integer("hours", 1, 3)
    model.minimise(hours, "time", weight=4), model.maximise(hours, "quality")
    model.prefer(hours == 2, "habit")
    (last,) = corehit.tradeoffs(model)
    assert (last.status, last.upper_bound, last.values) == ("feasible", 4, {"hours": 1})
    assert len(solves) == step + 1 and INTERRUPTED in last.warnings


def test_consequences_warn_of_how_the_file_was_read():
    text = b"c 1 a\nc 2 a\np cnf 2 1\n1 2 0\n"
    assert "nothing is hard" in corehit.consequences(io.BytesIO(text)).warnings[0]
    assert "'a#2'" in corehit.consequences(io.BytesIO(text), hard_cnf=True).warnings[0]


def test_a_count_may_be_of_any_size():
    assert len([*corehit.repairs(pigeons(2), 10**30)]) == 1


def test_the_opposite_of_a_forced_value_is_explained():
    model = corehit.Model()
    rain, go_by = model.boolean("rain"), model.choice("go by", ["bus", "bike"])
    model.require(rain.implies(go_by == "bus"), "dry")
    solver = corehit.Solver(model)
    assert solver.consequences({rain: True}).forced == {"rain": True, "go by": "bus"}
    assert solver.consequences({rain: True, go_by: "bike"}).status == "infeasible"
    assert solver.explain().conflict[0].label == "dry"
    assert solver.consequences().forced == {}


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda m: corehit.consequences(m, {"huors": 1}), "Did you mean 'hours'"),
        (lambda m: corehit.consequences(m, variables=["huors"]), "Did you mean 'hours'"),
        (lambda m: corehit.consequences(pigeons(2), variables=[99]), "variable 99"),
        (lambda m: corehit.consequences(pigeons(2), {"a": True}), "no names.*hard_cnf"),
        (lambda m: corehit.consequences(m, {"hours": "1"}), "'1'. That is a string"),
        (lambda m: corehit.consequences(m, {m.boolean("on"): "true"}), "That is a string"),
        (lambda m: corehit.consequences(m, {m.choice("at", [9]): "9"}), "has the number 9,"),
        (lambda m: corehit.consequences(m, {m.choice("at", ["9"]): 9}), "has the string '9',"),
        (lambda m: corehit.tradeoffs(m, ["time", ["mixed"]]), "no soft constraint has"),
        (lambda m: corehit.repairs(m, -1), "count must"),
        (lambda m: corehit.alternatives(m, distance=0), "distance must"),
        (lambda m: corehit.tradeoffs(m, ["time", "time"]), "two objectives"),
        (lambda m: corehit.tradeoffs(m, ["time", "mixde"]), "Did you mean 'mixed'"),
        (lambda m: corehit.tradeoffs(m, ["time", "mixed"]), "several kinds"),
        (lambda m: corehit.tradeoffs(pigeons(2), ["a", "b"]), "has clauses"),
    ],
)
def test_a_bad_question_is_refused_at_once(ask, cause):
    model = corehit.Model()
    hours = model.integer("hours", 0, 3)
    model.minimise(hours, "time"), model.maximise(hours, "mixed"), model.minimise(hours, "mixed")
    with pytest.raises(corehit.CorehitError, match=cause):
        ask(model)
