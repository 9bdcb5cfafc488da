"""Propagators, their explanations and the search with them, against brute force."""

import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from corehit.base import constraints as whole, tuning
from corehit.base.clauses import Clauses
from corehit.base.linear_rows import LinearRows
from corehit.cdcl.lcg import KERNELS, Lcg, state
from corehit.cdcl.lcg.translation import Translation
from corehit.jit.kernels import Kernel
from tests.cdcl.constraint_cases import KINDS, Case

ENOUGH = 10**8
CAUSES = {
    "row": state.ROW,
    "differences": state.EDGE,
    "cycle": state.EDGE,
    "sum": state.ROW,
    "maximum": state.SELECTION,
    "product": state.PRODUCT,
    "element": state.SELECTION,
    "all_different": state.HALL,
    "matching": state.MATCHING,
    "no_overlap": state.EDGE_FINDING,
    "cumulative": state.TIMETABLE,
    "expansion": state.ROW,
}


def solver_of(case, **settings):
    translation = Translation(case.count, case.constraints)
    return Lcg(translation, Clauses.from_lists(case.clauses), **settings)


def some_literals(draw, case, most):
    variables = draw.sample(range(1, case.count + 1), min(case.count, draw.randint(0, most)))
    return [variable * draw.choice([1, -1]) for variable in variables]


def check_call(solver, case, truths, assumptions, work=ENOUGH):
    while (outcome := solver.solve(assumptions, work)) is None:
        pass
    assert outcome == truths[:, assumptions].all(axis=1).any()
    if outcome:
        model = solver.model[: case.count + 1]
        assert case.constraints.hold(model, solver.integers[: len(case.domains)])
        assert (truths[:, 1 : case.count + 1] == model[1:]).all(axis=1).any()
        assert all(model[abs(each)] == (each > 0) for each in assumptions)
    else:
        assert set(solver.core.tolist()) <= set(assumptions)
        assert not truths[:, solver.core].all(axis=1).any()
    return outcome


@pytest.mark.parametrize("kind", KINDS)
def test_each_explanation_follows_from_its_constraint_alone(kind):
    """Against an implied literal, the core is its explanation, with no search in between."""
    explained = 0
    for seed in range(70):
        draw = random.Random(seed)
        case = Case(draw, [kind], draw.choice([1, 1, 0.5]))
        truths, solver = case.solutions()[0], solver_of(case)
        solver.theory.status.is_reactive = False
        for _ in range(12):
            assumptions = some_literals(draw, case, 5)
            if not solver.propagate(assumptions):
                assert not truths[:, solver.core].all(axis=1).any(), seed
                continue
            events = solver.theory.events[1 : solver.theory.status.event_count]
            explained += CAUSES[kind] in events["kind"]
            implied = [each for each in solver.trail.tolist() if abs(each) <= case.count]
            for literal in draw.sample(implied, min(len(implied), 6)):
                assert not solver.propagate([*assumptions, -literal])
                assert not truths[:, solver.core].all(axis=1).any(), seed
    assert explained >= 15


@pytest.mark.parametrize("is_eager", [False, True])
def test_solutions_and_cores_of_mixed_constraints_are_right(is_eager):
    outcomes = Counter()
    for seed in range(250):
        draw = random.Random(seed)
        case = Case(draw, draw.choices([*KINDS, "clause"], k=draw.randint(1, 3)), draw.random())
        truths, solver = case.solutions()[0], solver_of(case)
        solver.theory.status.is_eager = is_eager
        for _ in range(8):
            assumptions = some_literals(draw, case, 4)
            outcomes[check_call(solver, case, truths, assumptions, draw.choice([60, ENOUGH]))] += 1
    assert min(outcomes[True], outcomes[False]) > 400


def test_every_solution_is_found_with_little_room_for_literals(monkeypatch):
    monkeypatch.setattr(tuning, "LCG_SPARE_VARIABLES", 2)
    monkeypatch.setattr(tuning, "LCG_MAX_START_LITERALS", 0)
    total = 0
    for seed in range(120):
        draw = random.Random(seed)
        case = Case(draw, draw.choices(KINDS, k=2), 0)
        size, solver, found = len(case.domains), solver_of(case), set()
        expected = {*map(tuple, case.solutions()[1][:, 1 : size + 1].tolist())}
        while len(expected) < 60 and solver.solve([], ENOUGH):
            values, clause = tuple(solver.integers[:size].tolist()), []
            assert values in expected - found
            found.add(values)
            solver.restrict([], [])
            for integer, value in enumerate(values, 1):
                for sign in (1, -1):
                    if -solver.theory.views[2 * integer + (sign > 0)].bound > sign * value:
                        clause.append(solver.literal_for(sign * integer, sign * value + 1))
            solver.add(Clauses.from_lists([clause]))
        assert found == expected or len(expected) >= 60
        total += len(found)
    assert total > 500


def test_nothing_that_is_fixed_or_learned_in_a_scope_outlasts_it():
    refuted = 0
    for seed in range(100):
        draw = random.Random(seed)
        case = Case(draw, draw.choices(KINDS, k=2), 0.4)
        (truths, values), solver = case.solutions(), solver_of(case)
        for _ in range(4 if case.domains else 0):
            fixed, integer = some_literals(draw, case, 2), draw.randint(1, len(case.domains))
            least = draw.randint(*case.domains[integer - 1])
            inside = truths[truths[:, fixed].all(axis=1) & (values[:, integer] >= least)]
            with solver.scope():
                solver.add_lemmas(Clauses.from_lists([[each] for each in fixed]))
                solver.restrict([integer], [least])
                refuted -= check_call(solver, case, inside, [])
            refuted += check_call(solver, case, truths, [])
    assert refuted > 30


def test_plain_python_gives_the_same_answers(monkeypatch):
    monkeypatch.setattr(Kernel, "is_ready", False)
    for kernel in KERNELS:
        monkeypatch.setattr(kernel, "compiled", None)
    for seed, kind in enumerate(KINDS):
        draw = random.Random(seed)
        case = Case(draw, [kind, "sum"], 0.5)
        truths, solver = case.solutions()[0], solver_of(case, interpreted_work=ENOUGH)
        for _ in range(3):
            check_call(solver, case, truths, some_literals(draw, case, 3))


def wide(count, sums, conditions=None, **more):
    terms, coefficients, least = zip(*sums, strict=True)
    rows = LinearRows(Clauses.from_lists(terms), np.concatenate(coefficients), np.array(least))
    conditions = np.array(conditions or [0] * len(sums), np.int32)
    domains = np.tile([-(10**9), 10**9], (count, 1))
    return whole.Constraints(domains, sums=rows, conditions=conditions, **more)


def test_a_cycle_of_differences_fails_at_once_however_wide_the_domains():
    sums = [([one, -other], [1, 1], 1) for one, other in pairwise([1, 2, 3, 1])]
    solver = Lcg(Translation(4, wide(3, sums, [1, 2, 3])))
    assert solver.solve([4, 1, 2, 3], 10_000) is False
    assert sorted(solver.core.tolist()) == [1, 2, 3]
    assert solver.solve([1, 2], 10_000)


def test_bounds_that_would_creep_through_a_wide_domain_are_branched_on():
    sums = [([1, -2], [1001, 1000], 10**6), ([2, -1], [1, 1], 1), ([1], [1], 0)]
    constraints = wide(2, sums)
    solver = Lcg(Translation(0, constraints))
    assert solver.solve([], ENOUGH)
    assert constraints.hold(solver.model[:1], solver.integers)


def test_the_trail_of_bounds_grows_when_it_must():
    chain = [*range(300, 0, -1)]
    sums = [([one, -other], [1, 1], 1) for one, other in pairwise(chain)]
    constraints = wide(300, sums, [1] * len(sums))
    solver = Lcg(Translation(1, constraints))
    room = len(solver.theory.events)
    assert solver.solve([1], ENOUGH)
    assert constraints.hold(solver.model[:2], solver.integers)
    assert len(solver.theory.events) > room


def test_a_thousand_tasks_are_placed_in_quadratic_work():
    count, draw = 1000, random.Random(0)
    lengths = [draw.randint(1, 100) for _ in range(count)]
    domains = np.array([[0, 10**6]] * count + [[each, each] for each in lengths])
    tasks = tuple(whole.Task(start, count + start) for start in range(1, count + 1))
    solver = Lcg(Translation(0, whole.Constraints(domains, globals=(whole.NoOverlap(tasks),))))
    assert solver.solve([], 100 * count**2)
    assert (solver.integers[:count] + lengths).max() == sum(lengths)


def test_a_thousand_integers_are_made_different_in_quadratic_work():
    count = 1000
    different = whole.AllDifferent(whole.ALWAYS, tuple(range(1, count + 1)))
    constraints = whole.Constraints(np.tile([1, count], (count, 1)), globals=(different,))
    solver = Lcg(Translation(0, constraints))
    assert solver.solve([], 100 * count**2)
    assert len(set(solver.integers.tolist())) == count


def test_tasks_with_more_energy_than_their_window_are_refuted_without_search():
    tasks = tuple(whole.Task(start, 14) for start in range(1, 14))
    for last_start, can_fit in ((20, False), (30, True)):
        domains = np.array([[0, last_start]] * 13 + [[5, 5], [2, 2], [5, 5]])
        resource = whole.Cumulative(tasks, (15,) * 13, 16)
        solver = Lcg(Translation(0, whole.Constraints(domains, globals=(resource,))))
        assert solver.solve([], ENOUGH) is can_fit
        assert solver.state.status.conflicts == 0


def test_a_hall_set_refutes_pigeons_without_search():
    count = 30
    literals = np.arange(count * (count - 1)).reshape(count, -1) + 1
    variables = tuple(tuple(enumerate(row)) for row in literals.tolist())
    constraints = whole.Constraints(globals=(whole.Matching(0, variables),))
    solver = Lcg(Translation(literals.size, constraints), Clauses.from_matrix(literals))
    assert solver.solve([], ENOUGH) is False
    assert solver.state.status.conflicts == 0
