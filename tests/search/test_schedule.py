import numpy as np

import corehit
from corehit.problem import Problem
from corehit.search.ledger import Ledger
from corehit.search.lineup import Entry
from corehit.search.schedule import TURN, Schedule
from tests.formulas import Lists


def simulate(entries, seconds, threads=1, reach=lambda engine, seconds: 0):
    """Each engine's time, when its own bound follows `reach`, and the upper bound is 1000."""
    ledger = Ledger(Problem.normalise(corehit.read(Lists(2, [], [[1], [2]], [999, 1]))))
    ledger.offer(np.zeros(3, bool))
    schedule, times = Schedule(ledger, entries, threads), {}
    for _ in range(round(seconds / TURN)):
        chosen = schedule.choose()
        schedule.charge(TURN)
        for runner in chosen:
            gap, runner.reach = schedule.gap(runner), reach(runner.entry.engine, runner.seconds)
            ledger.raise_lower_bound(runner.reach)
            schedule.reward(runner, gap)
            times[runner.entry.engine] = runner.seconds
    return times


def test_time_moves_to_the_engine_that_closes_the_gap_but_none_starves():
    entries = [Entry("oll", has_own_bound=True), Entry("mip", 0.5, has_own_bound=True)]
    times = simulate(
        entries, 60, reach=lambda engine, t: int(990 * t / (t + 1)) if engine == "mip" else 100
    )
    assert times["mip"] > 50
    assert times["oll"] > 1


def test_an_easy_formula_meets_only_the_first_engine():
    assert simulate([Entry("oll"), Entry("ihs", start=1)], 0.9).keys() == {"oll"}


def test_a_stand_in_waits_even_when_a_core_is_free():
    assert simulate([Entry("ihs"), Entry("oll", is_stand_in=True)], 5, threads=2).keys() == {"ihs"}
