"""With a work limit and one thread, nothing but the input and the options decides the result."""

import time

import pytest

import corehit
from corehit.base import tuning
from corehit.portfolio.supervisor import Watcher
from corehit.solving.options import parse_options
from corehit.solving.pipeline import run_solve
from tests.formulas import random_formula, unprovable


class Dawdler(Watcher):
    """It holds up the supervisor, as a loaded machine would."""

    def __init__(self, seconds):
        self.seconds, self.moves = seconds, []

    def progressed(self, progress, ledger):
        self.moves.append((progress.engine, progress.lower_bound, progress.upper_bound))

    def should_stop(self):
        time.sleep(self.seconds)
        return False


def outcome(formula, delay, **options):
    watcher = Dawdler(delay)
    result = run_solve(formula, parse_options({"threads": 1, **options}), watcher)
    counts = {name: value for name, value in result.stats.items() if "seconds" not in name}
    return result.assignment, result.warnings, watcher.moves, counts


def test_every_engine_of_the_hybrid_takes_the_same_steps_again(monkeypatch):
    monkeypatch.setattr(tuning, "START_TRIALS", 0.01)
    first, second = (outcome(unprovable(), delay, work_limit=40_000_000) for delay in (0, 0.003))
    assert first == second
    assert len({engine for engine, *_ in first[2]}) > 1
    assert {"neighbourhoods", "polosat_moves", "local_flips", "relaxations"} <= first[3].keys()


def test_a_target_ends_the_solve_at_the_same_model():
    options = {"work_limit": 10**12, "target": 300, "engine": "local", "seed": 5}
    assert outcome(unprovable(), 0, **options) == outcome(unprovable(), 0.05, **options)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("limit", [1, 5_000_000])
def test_a_work_limit_ends_a_solve_that_has_no_other(limit, threads):
    result = corehit.solve(unprovable(), work_limit=limit, threads=threads)
    assert result.status != "optimal"
    assert limit <= result.stats["work"] < limit + 100_000_000


@pytest.mark.parametrize("options", [{"threads": 1, "work_limit": 10**12}, {"threads": 24}])
def test_lockstep_and_copies_reach_the_optimum(options, monkeypatch):
    monkeypatch.setattr(tuning, "IN_PROCESS_MAX_CLAUSES", 0)
    for seed in range(5):
        lists = random_formula(seed)
        assert corehit.solve(lists, **options).upper_bound == lists.optimum(), seed
