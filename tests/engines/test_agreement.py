"""Every exact engine agrees with brute force, under every switch."""

from collections import Counter

import pytest

import corehit
from corehit.solving.options import TECHNIQUES
from tests.formulas import Knapsack, at_least, random_formula
from tests.fuzz import (
    COUNTERS,
    check_branch_and_bound,
    check_knapsack,
    check_knapsack_relay,
    check_relay,
    eager,
)
from tests.ledgers import (
    direct_forks,
)

FIRES_IN = {
    **dict.fromkeys(["minimisation", "seeding", "lazy_rows", "disjoint_cores"], "ihs"),
    **dict.fromkeys(["cheap_hitting_sets", "reduced_cost_fixing", "rough_duals"], "ihs"),
    **dict.fromkeys(["stratification", "weight_aware_cores"], "oll"),
    **dict.fromkeys(["hardening", "at_most_ones"], "oll"),
    "varying_resolution": "lsu",
}


def solve_and_check(seed, **options):
    lists, events = random_formula(seed), []
    result = corehit.solve(lists, on_progress=events.append, time_limit=60, **options)
    optimum = lists.optimum()
    assert result.status == ("infeasible" if optimum is None else "optimal"), seed
    assert result.upper_bound == optimum, seed
    assert result.warnings == [], seed
    if optimum is not None:
        assert lists.cost(result.assignment) == result.lower_bound == optimum, seed
        assert all(event.lower_bound <= optimum for event in events), seed
    return result


@pytest.mark.parametrize("sat_solver", ["cadical", "glucose"])
@pytest.mark.parametrize("engine", ["ihs", "oll", "mip", "lsu", "hybrid"])
def test_an_engine_proves_the_optimum(engine, sat_solver):
    for seed in range(40):
        solve_and_check(seed, engine=engine, sat_solver=sat_solver)


@pytest.mark.parametrize("technique", [*FIRES_IN, "abstract_cores"])
def test_no_technique_is_needed_for_the_right_answer(technique):
    first = 100 * TECHNIQUES.index(technique)
    for seed in range(first, first + 8):
        for engine in {"ihs", "oll", FIRES_IN.get(technique, "ihs")}:
            sat_solver = ["cadical", "glucose"][seed % 2]
            solve_and_check(seed, engine=engine, sat_solver=sat_solver, disable=technique)


def test_the_textbook_loops_are_right_too():
    for seed in range(15):
        for engine in ("ihs", "oll"):
            solve_and_check(seed, engine=engine, disable=TECHNIQUES)


@pytest.mark.parametrize("technique", FIRES_IN)
def test_a_switch_stops_its_technique(technique):
    engine, counter = FIRES_IN[technique], COUNTERS[technique]

    def fired(**options):
        results = (solve_and_check(seed, engine=engine, **options) for seed in range(20))
        return any(result.stats.get(counter) for result in results)

    with eager(), direct_forks():
        assert fired()
        assert not fired(disable=technique)


@pytest.mark.parametrize("engine", ["ihs", "mip", "hybrid"])
def test_no_proof_rests_on_floating_point_by_default(engine):
    assert {solve_and_check(seed, engine=engine).proof for seed in range(25)} == {"exact"}


def test_a_proof_by_branch_and_cut_must_be_asked_for_and_is_called_floating_point():
    proofs = {solve_and_check(seed, engine="mip", exact=False).proof for seed in range(10)}
    assert "floating_point" in proofs


def test_a_knapsack_on_which_highs_is_one_off():
    sizes = [39961, 59940, 69930, 99901, 99901, 19980, 89910, 69931, 99901, 79920, 39960, 69930]
    sizes += [59940, 9991, 99900]
    values = [size + (item in (1, 2, 5, 7, 10, 11)) for item, size in enumerate(sizes)]
    knapsack = Knapsack(sizes, values, 409593, [2, 14, 13, 9, 4, 5, 10])
    result = corehit.solve(knapsack.file(), engine="mip", threads=1)
    assert result.lower_bound == result.upper_bound == knapsack.optimum() == -409598


@pytest.mark.parametrize("engine", ["hybrid", "mip"])
def test_knapsacks_that_nearly_tie_agree_with_a_dynamic_program(engine):
    for seed in (0, 1, 2, 1497):  # The LP is no help on the last.
        check_knapsack(seed, engine=engine, threads=1)


def test_facts_about_such_knapsacks_hold():
    for seed in range(8):
        check_knapsack_relay(seed)


def test_abstract_cores_prove_what_would_take_millions_of_plain_ones():
    result = corehit.solve(at_least(12, of=26), engine="ihs", time_limit=120)
    assert (result.status, result.upper_bound) == ("optimal", 12)
    assert result.stats["clusters"] > 0


def test_branch_and_bound_is_right_under_random_switches():
    assert sum(check_branch_and_bound(seed)["splits"] for seed in range(100)) > 0


def test_engines_go_on_from_each_others_facts():
    stats, silent = Counter(), {*COUNTERS.values(), "fixed_by_probing", "handed_to_cadical"}
    silent.remove("splits")  # These formulas seldom need a deep tree.
    # The first two reach the rarest techniques. After a change, others may have to.
    for tried, seed in enumerate([654, 1706, *range(3000)]):
        stats.update(check_relay(seed, size=24 if seed % 3 == 0 else None))
        silent -= set(+stats)
        if tried > 301 and not silent:
            break
    assert not silent
