import math
from unittest import mock

import numpy as np
import pytest

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines import load_search
from corehit.portfolio.schedule import Schedule
from corehit.reasoning.engine import Entry
from tests.formulas import Lists
from tests.ledgers import ledger_of

TICK = 0.01


def nothing(engine, seconds):
    return 0


def simulate(entries, seconds, threads=1, bound=nothing, explored=nothing, limit=math.inf):
    """Each engine's time, when its own bound follows `bound`, and the upper bound is 1000."""
    ledger = ledger_of(Lists(2, [], [[1], [2]], [999, 1]))
    ledger.offer(np.zeros(3, bool))
    for entry in entries:
        load_search(entry.engine)
    schedule, times = Schedule(ledger, entries, Options(), threads, limit), {}
    for _ in range(round(seconds / TICK)):
        chosen = schedule.choose()
        schedule.charge(schedule.choose(), TICK)
        for runner in chosen:
            now, bounds = (runner.entry.engine, runner.seconds), schedule.bounds
            ledger.raise_lower_bound(bound(*now))
            schedule.update(runner, bound(*now), explored(*now), bounds)
            times[runner.entry.engine] = runner.seconds
    return times


def test_time_moves_to_the_engine_that_closes_the_gap_but_none_starves():
    times = simulate(
        [Entry("oll"), Entry("ihs", 0.5)],
        60,
        bound=lambda engine, t: int(990 * t / (t + 1)) if engine == "ihs" else 100,
    )
    assert times["ihs"] > 50
    assert times["oll"] > 1


@pytest.mark.parametrize("searcher", ["bnb", "ihs"])
def test_a_search_whose_end_is_in_sight_takes_the_lead(searcher):
    def share(needs):
        entries = [Entry("oll"), Entry(searcher, 0.5)]
        times = simulate(entries, 10, explored=lambda engine, t: (engine == searcher) * t / needs)
        return times[searcher] / 10

    assert share(needs=12) > 0.85
    assert share(needs=10**6) < 0.7


def test_a_search_that_splits_takes_several_cores_once_its_end_is_in_sight():
    def cpus(explored, threads=3):
        entries = [Entry("oll"), Entry("bnb"), Entry("mip")]
        times = simulate(
            entries, 100, threads, explored=lambda engine, t: (engine == "bnb") * explored(t)
        )
        assert sum(times.values()) < 100 * threads + 0.1
        return times["bnb"] / 100

    assert cpus(lambda t: min(t / 10, 0.1 + t / 500), threads=4) > 2
    assert cpus(lambda t: t / 10**6) < 1.01
    assert cpus(lambda t: t / 10**6, threads=5) > 2.9  # Nobody else can use those.
    assert cpus(lambda t: min(t, 0.5)) < 1.1  # An easy first half is soon forgotten.


def test_improvers_gain_as_the_time_limit_nears():
    def seconds(limit):
        entries = [Entry("oll"), Entry("lns")]
        return simulate(entries, 10, bound=lambda engine, t: 900, limit=limit)["lns"]

    assert seconds(limit=10) > 1.3 * seconds(limit=math.inf)


def race_with_an_improver(first_model, bound):
    """The prover's share of three seconds after its first model, while `local` improves."""
    size = 1000
    lists = Lists(size, [], [[variable + 1] for variable in range(size)], [1] * size)
    ledger = ledger_of(lists)
    load_search("local")
    schedule, values = (
        Schedule(ledger, [Entry("oll"), Entry("local", 0.5, 0.1)], Options(), 1, math.inf),
        [],
    )
    for _ in range(round(first_model / TICK)):
        (prover,) = schedule.choose()
        schedule.charge(schedule.choose(), TICK)
    ledger.offer(np.zeros(size + 1, bool))
    for _ in range(round(3 / TICK)):
        (runner,), bounds = schedule.choose(), schedule.bounds
        schedule.charge(schedule.choose(), TICK)
        own = bound(runner.seconds - first_model) if runner is prover else 0
        values += [True] * (runner is not prover)
        ledger.offer(np.array([False, *values, *[False] * (size - len(values))]))
        ledger.raise_lower_bound(own)
        schedule.update(runner, own, 0, bounds)
    return (prover.seconds - first_model) / 3


def test_a_bound_that_rises_fast_holds_its_own_against_an_improver():
    assert race_with_an_improver(0.02, lambda t: int(200 * t)) > 0.6


def test_a_slow_first_model_does_not_use_up_the_trial_of_its_finder():
    assert race_with_an_improver(0.3, lambda t: int(200 * max(0, t - 0.1))) > 0.5


def test_a_stalled_bound_keeps_some_time_beside_a_busy_improver():
    with (
        mock.patch.object(tuning, "IMPROVER_GAIN_FACTOR", 1e6),
        mock.patch.object(tuning, "IMPROVER_MAX_RATE", 100),
    ):
        assert 0.1 < race_with_an_improver(0.02, lambda t: 0) < 0.3


def test_an_engine_that_waits_only_so_long_joins_without_a_model():
    load_search("local")
    entries = [Entry("oll"), Entry("local", start=0.1, wait=0.2), Entry("ihs", start=0.1)]
    schedule, first_turns = (
        Schedule(ledger_of(Lists(1, [], [[1]], [1])), entries, Options(), 1, 9),
        {},
    )
    for tick in range(100):
        (runner,) = chosen = schedule.choose()
        first_turns.setdefault(runner.engine.name, tick * TICK)
        schedule.charge(chosen, TICK)
    assert first_turns == {"oll": 0, "local": pytest.approx(0.33, abs=0.04)}


def test_a_lead_joins_once_it_is_compiled_though_no_model_has_come():
    entries, ready, met = [Entry("polosat"), Entry("oll")], {"oll"}, set()
    schedule = Schedule(ledger_of(Lists(1, [], [[1]], [1])), entries, Options(), 1, 9)
    with mock.patch("corehit.portfolio.schedule.is_ready", ready.__contains__):
        for tick in range(300):
            if tick == 100:
                assert met == {"oll"}
                ready.add("polosat")
            schedule.charge(chosen := schedule.choose(), TICK)
            met.update(runner.engine.name for runner in chosen)
    assert met == {"oll", "polosat"}


def test_an_easy_formula_meets_only_the_first_engine():
    assert simulate([Entry("oll"), Entry("ihs", start=1)], 0.9).keys() == {"oll"}


def test_a_stand_in_waits_even_when_a_core_is_free():
    assert simulate([Entry("ihs"), Entry("oll", is_stand_in=True)], 5, threads=2).keys() == {"ihs"}


def test_idle_improvers_leave_a_stalled_prover_much_of_the_time():
    entries = [Entry("oll"), Entry("local", 0.5), Entry("lns", 0.5), Entry("lsu", 0.3)]
    with mock.patch.object(tuning, "STALLED_HALVING_GAP", 1e-6):
        assert simulate(entries, 100, bound=lambda engine, t: 1)["oll"] > 35
