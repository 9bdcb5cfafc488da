"""The engines that work on rows and integers, against brute force."""

from collections import Counter
from functools import cache

import numpy as np
import pytest

import corehit
from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines import ENGINES
from corehit.engines.ihs import subsets
from corehit.engines.jump.state import new_walk, place
from corehit.engines.jump.steps import take_steps
from corehit.ledger.ledger import Ledger
from corehit.portfolio.lineup import lineup
from corehit.reasoning.integer_program.linearisation import Linearisation
from tests.cdcl.constraint_cases import KINDS
from tests.formulas import Knapsack
from tests.fuzz import eager
from tests.ledgers import Fuse, broken_facts, run
from tests.programs import knapsack, pigeonhole, roster, small_roster, with_integers

AS_CLAUSES = {"disable": "whole_constraints", "threads": 1, "time_limit": 60}


@cache
def linear_problems():
    return [*map(small_roster, range(6)), *map(with_integers, range(40))]


def checked_run(engine, solved, looks, **options):
    ledger = Ledger(solved.problem)
    ledger.link = Fuse(looks)
    run(engine, ledger, Options(**options))
    assert ledger.lower_bound <= solved.optimum
    assert broken_facts(solved.problem, ledger.facts, solved.truths.T) == []
    if best := ledger.incumbent:
        assert solved.problem.is_satisfied_by(best.assignment, best.integers)
    return ledger


@pytest.mark.parametrize("engine", ["ihs", "lp", "mip", "jump", "submip"])
def test_nothing_wrong_is_shared_beside_any_global_constraint(engine, monkeypatch):
    monkeypatch.setattr(tuning, "JUMP_SLICE_STEPS", 5000)
    for seed in range(60):
        checked_run(engine, with_integers(seed, KINDS), 10, seed=seed, exact=seed % 2 == 0)


def test_the_exact_tree_proves_the_optimum():
    for solved in linear_problems():
        assert checked_run("ihs", solved, 10**6).exact_lower_bound == solved.optimum
        with eager():
            assert checked_run("ihs", solved, 10**6).exact_lower_bound == solved.optimum


@pytest.mark.parametrize(("steps", "unit"), [(2000, 1), (10**9, 1), (10**9, 2**30)])
def test_enumeration_misses_no_cheaper_point(steps, unit, monkeypatch):
    """Deep in a tree and at its root. Only there, weights may be too fine for the simplex."""
    monkeypatch.setattr(tuning, "ENUMERATION_MAX_STEPS", steps)
    subsets.warm_up()
    enumerations = 0
    for solved in (knapsack(seed, unit) for seed in range(20)):
        ledger = checked_run("ihs", solved, 10**6, disable=("diving",))
        assert ledger.exact_lower_bound == ledger.upper_bound == solved.optimum
        enumerations += ledger.stats["enumerations"]
    assert enumerations >= 20


def test_the_mip_finds_the_optimum_with_no_sat_call_and_bounds_integers_exactly():
    proved = 0
    for solved in linear_problems():
        ledger = checked_run("mip", solved, 10**6)
        assert (ledger.upper_bound, ledger.stats["sat_calls"]) == (solved.optimum, 0)
        proved += ledger.closed and ledger.stats["integer_relaxations"]
    assert proved > 5


@pytest.mark.parametrize("engine", ["ihs", "lp"])
def test_a_count_that_cannot_be_met_is_refuted_by_duals(engine):
    ledger = run(engine, Ledger(pigeonhole(15)))
    assert (ledger.status, ledger.proof, ledger.stats["sat_calls"]) == ("infeasible", "exact", 0)


@pytest.mark.parametrize("engine", ["jump", "submip"])
def test_an_improver_reaches_most_optima_with_each_of_its_techniques(engine, monkeypatch):
    monkeypatch.setattr(tuning, "JUMP_SLICE_STEPS", 20_000)
    stats, missed = Counter(), 0
    for solved in linear_problems():
        ledger = checked_run(engine, solved, 12)
        missed += ledger.upper_bound > solved.optimum
        stats.update(ledger.stats)
    assert missed <= 3
    assert all(stats[name] for name in ENGINES[engine].techniques)


def test_a_walk_keeps_its_sums_and_its_groups_right():
    for problem in [roster(0, 6, 7)[0], *(each.problem for each in linear_problems())]:
        if program := Linearisation(Ledger(problem), Options()).program:
            place(walk := new_walk(program, seed=0), program.lower)
            walk.rows["weight"][:], walk.status.temperature, walk.status.may_swap = 3, 5, True
            for _ in range(10 if len(walk.cells) else 0):
                take_steps.compiled(walk, 2000)
                point = np.array(walk.columns["value"])
                assert (program.lower <= point).all() and (point <= program.upper).all()
                assert program.admits(point) == (walk.status.violated_count == 0)
                assert program.cost(point) == program.constant + walk.status.cost


def test_a_nearly_linear_model_goes_to_local_search_and_the_lp_first():
    entries = lineup(roster(0, 20, 14)[0], Options(), threads=1, slot=0)
    assert entries[0].engine == "jump"
    assert {entry.engine for entry in entries if entry.starts_by_lp} == {"ihs", "mip"}


@pytest.mark.parametrize("engine", ENGINES)
def test_no_engine_gets_constraints_that_it_cannot_see(engine):
    for problem in (pigeonhole(3), with_integers(0).problem):
        entries = lineup(problem, Options(engine=engine), threads=1, slot=0)
        assert all(ENGINES[entry.engine].takes_constraints for entry in entries)


@pytest.mark.parametrize("engine", ["jump", "submip", "mip"])
def test_the_encodings_of_rows_are_filled_in(engine):
    for seed in range(3):
        drawn = Knapsack.drawn(seed, items=10)
        result = corehit.solve(drawn.file(), engine=engine, target=drawn.optimum(), **AS_CLAUSES)
        assert (result.upper_bound, result.warnings) == (drawn.optimum(), [])
