"""SAT-based local search: every strategy keeps a model, and knows its cost."""

import random
from itertools import combinations, product
from unittest import mock

import numpy as np
import pytest

import corehit
from corehit.base import tuning
from corehit.base.options import Options
from corehit.cdcl import Cdcl
from corehit.engines import ENGINES
from corehit.engines.polosat import search
from corehit.engines.polosat.neighbourhoods import KINDS, Neighbourhoods, find_choices
from corehit.engines.polosat.strategies import STRATEGIES
from corehit.engines.polosat.walker import Walker
from tests.bounds_checks import run_with_bounds_checks
from tests.formulas import Lists, at_least, random_formula
from tests.ledgers import Fuse, ledger_of, run

LESSONS, HOURS = 30, 6


def timetable(seed):
    """Each lesson has one hour. Some pairs must not share one, and many should not."""
    draw = random.Random(seed)
    rows = [[lesson * HOURS + hour + 1 for hour in range(HOURS)] for lesson in range(LESSONS)]
    hard, soft = rows + [[-a, -b] for row in rows for a, b in combinations(row, 2)], []
    for count, clauses in ((20, hard), (400, soft)):
        for _ in range(count):
            clauses += [[-a, -b] for a, b in zip(*draw.sample(rows, 2), strict=True)]
    return Lists(LESSONS * HOURS, hard, soft, [draw.randint(1, 20) for _ in soft])


def searched(lists, slices, **options):
    """Its ledger checks each model against the formula."""
    ledger = ledger_of(lists)
    ledger.link = Fuse(slices)
    with mock.patch.object(tuning, "POLOSAT_SLICE_WORK", 20_000):
        return run("polosat", ledger, Options(**options))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_strategy_alone_finds_most_optima_and_claims_none(strategy):
    found = feasible = 0
    with (
        mock.patch.object(search, "STRATEGIES", [strategy]),
        mock.patch.multiple(tuning, LEMMA_MIN_LITERALS=0, OFFER_SHARE=1e9),
    ):
        for seed in range(40):
            lists = random_formula(seed)
            ledger, optimum = searched(lists, 10, seed=seed), lists.optimum()
            assert ledger.facts == []
            assert (ledger.status == "infeasible") == (optimum is None), seed
            if optimum is not None:
                assert ledger.lower_bound == 0
                assert (
                    lists.cost(ledger.result().assignment) == ledger.bounds.upper_bound >= optimum
                )
                feasible += 1
                found += ledger.bounds.upper_bound == optimum
    assert found > 0.7 * feasible > 10


@pytest.mark.parametrize("name", ENGINES["polosat"].techniques)
def test_a_technique_gains_unless_it_is_switched_off(name):
    strategies = {each.technique for each in STRATEGIES}
    rivals = tuple(strategies - {name}) if name in strategies else ()

    def gains(*disable):
        runs = (searched(timetable(seed), 200, seed=seed, disable=disable) for seed in range(4))
        return sum(each.stats[f"{name}_gains"] for each in runs)

    assert gains(*rivals) > 0 == gains(name)


def test_moves_in_a_neighbourhood_keep_what_is_fixed_and_leave_the_solver_as_it_was():
    changed = 0
    for seed in range(20):
        ledger, random = ledger_of(timetable(seed)), np.random.default_rng(seed)
        problem = ledger.problem
        solver = Cdcl(problem.variable_count, problem.hard, problem.relaxed, problem.converse)
        assert solver.solve([], 10**8) and ledger.offer(solver.model)
        walker, neighbourhoods = (
            Walker(solver, ledger, random),
            Neighbourhoods(problem, find_choices(problem), random),
        )
        walker.catch_up()
        choices, status = neighbourhoods.choices, solver.state.status
        assert choices.tolist() == list(range(1, LESSONS * HOURS + 1))
        for kind, strategy in product(KINDS, STRATEGIES):
            is_freed, before = (
                neighbourhoods.draw(kind, 0.3, walker.violated),
                walker.true_literals(choices),
            )
            units, first_lemma = status.trail_size, status.first_lemma
            list(walker.move_within(before[~is_freed], choices[is_freed], strategy, 1))
            is_changed = walker.true_literals(choices) != before
            assert not is_changed[~is_freed].any()
            assert (status.trail_size, status.first_lemma) == (units, first_lemma)
            changed += is_changed.any()
        walker.catch_up()
        assert ledger.upper_bound >= walker.cost
        assert all(solver.solve([each], 10**8) for each in choices.tolist())
    assert changed > 50


def test_a_neighbourhood_leaves_out_the_variables_that_it_cannot_reach():
    hard = [[v, v + 1, v + 2] for v in range(1, 300, 3)] + [[-1, -4]]
    ledger = ledger_of(Lists(300, hard, [[-v] for v in range(1, 301)], [1] * 300))
    ledger.offer(np.arange(301) % 3 == 0)
    walker = Walker(Cdcl(300, ledger.problem.hard), ledger, np.random.default_rng(0))
    walker.catch_up()
    list(walker.move_within(np.zeros(0, np.uint32), np.array([2]), STRATEGIES[0], 1))
    assert round(walker.open_share * 301) == 1 + 6


def test_a_local_repair_does_not_assign_the_rest_of_the_formula():
    def moves_in_20_slices(size):
        hard = [[v, v + 1, v + 2] for v in range(1, 3 * size, 3)]
        lists = Lists(3 * size, hard, [[-v] for v in range(1, 3 * size + 1)], [1] * 3 * size)
        with mock.patch.object(search, "STRATEGIES", STRATEGIES[:1]):
            ledger = searched(lists, 20, disable=("windows",))
        return ledger.stats["polosat_accepted"]

    assert 2 * moves_in_20_slices(10_000) > moves_in_20_slices(100)


def test_it_comes_before_pysat_on_a_large_formula():
    lists, events = at_least(10, 1100), []
    with mock.patch.object(tuning, "LARGE_CLAUSES", 0):
        corehit.solve(lists, on_progress=events.append, threads=1, target=1100, disable="local")
    assert events[0].engine == "polosat"


def test_the_kernels_stay_inside_their_arrays():
    run_with_bounds_checks(
        "from tests.cdcl import test_cdcl as cdcl\n"
        "from tests.engines import test_degenerate, test_polosat as tests\n"
        "cdcl.test_models_and_cores_are_right_while_the_formula_grows(0)\n"
        "cdcl.test_nothing_that_is_learned_in_a_scope_outlasts_it()\n"
        "test_degenerate.test_an_engine_stands_degenerate_formulas('polosat', (), False)\n"
        "tests.searched(tests.timetable(0), 100)\n"
    )


def test_the_outputs_of_gates_are_no_choices():
    hard = [[1, 2, 3, 4], [-9, 1, 2, 3], [2, 3, 4, 20], [-5, 6, 7, 8], [10, 11], [9, 12, 13]]
    is_choice = find_choices(ledger_of(Lists(20, hard, [[1]], [1])).problem)
    assert np.flatnonzero(is_choice).tolist() == [1, 2, 3, 4, 6, 7, 8, 12, 13]
