"""The schedule, against engines whose progress is a function of their own time."""

from collections import Counter
from dataclasses import replace

import pytest

from corehit.base import tuning
from corehit.base.options import Options
from corehit.portfolio.lineup import lineup
from corehit.portfolio.priorities import Standing
from corehit.portfolio.schedule import Schedule
from corehit.reasoning.engine import Entry
from tests.formulas import unprovable
from tests.ledgers import ledger_of

IMPROVERS = [Entry("local", 0.8), Entry("polosat", 0.5), Entry("lns", 0.4)]


class Simulation:
    """The first solution costs 1000. A script has a function of its time for each engine."""

    def __init__(self, entries, threads=1, clauses=1000, first_solution=0.0, **scripts):
        standing = Standing(0, 1001, 1, has_solution=False)
        self.schedule = Schedule(entries, Options(), threads, clauses, standing)
        self.scripts, self.first_solution = scripts, first_solution
        self.clock, self.unready, self.first_turns, self.busy_cpus = 0.0, set(), {}, []

    def run(self, seconds):
        """The CPUs that each engine has had in this time, on average."""
        schedule, spent, start = self.schedule, Counter(), self.clock
        while self.clock < start + seconds:
            for runner in schedule.due():
                runner.has_joined = runner.engine.name not in self.unready
            chosen, step = schedule.choose(), 1.001 * schedule.turn
            schedule.charge({runner: cpus * step for runner, cpus in chosen.items()})
            for runner, cpus in chosen.items():
                self.first_turns.setdefault(runner.engine.name, self.clock)
                spent[runner.engine.name] += cpus * step
                self._report(runner)
            self.busy_cpus.append(chosen.total())
            self.clock += step
        return Counter({name: time / (self.clock - start) for name, time in spent.items()})

    def _report(self, runner):
        def value(kind, default):
            script = self.scripts.get(kind, {}).get(runner.engine.name)
            return script(runner.seconds) if script else default

        before, bound = self.schedule.standing, int(value("bound", 0))
        if self.clock >= self.first_solution:
            upper = min(before.upper_bound, int(value("cost", 1000)))
            now = Standing(max(before.lower_bound, bound), upper, 1, has_solution=True)
            self.schedule.record(runner, bound, value("explored", 0), now)


def hybrid(threads, **options):
    return lineup(ledger_of(unprovable()).problem, Options(**options), threads, 0)


@pytest.mark.parametrize("seconds", [10, 3600])
def test_time_moves_to_the_engine_that_closes_the_gap_but_none_starves(seconds):
    bound = {"oll": lambda t: 100, "ihs": lambda t: 990 * t / (t + seconds / 100)}
    cpus = Simulation([Entry("oll"), Entry("ihs", 0.6)], bound=bound).run(seconds)
    assert cpus["ihs"] > 0.8
    assert cpus["oll"] > 0.01


def test_when_the_best_bound_stalls_an_engine_that_lags_has_time_to_pass_it():
    bound = {"oll": lambda t: 900, "ihs": lambda t: 750 if t < 3 else 1000 - 20 / t}
    simulation = Simulation([Entry("oll"), Entry("ihs", 0.6), *IMPROVERS], bound=bound)
    simulation.run(25)
    assert simulation.schedule.standing.lower_bound > 990


@pytest.mark.parametrize("searcher", ["bnb", "ihs"])
@pytest.mark.parametrize("seconds", [10, 1000])
def test_a_search_whose_end_is_in_sight_takes_the_lead(searcher, seconds):
    def share(needs):
        entries = [Entry("oll"), Entry(searcher, 0.5), *IMPROVERS]
        explored = {searcher: lambda t: t / needs}
        return Simulation(entries, explored=explored).run(seconds)[searcher]

    assert share(needs=1.2 * seconds) > (0.85 if seconds == 10 else 0.6)
    assert share(needs=10**8) < 0.3


def test_a_search_that_splits_takes_several_cpus_once_its_end_is_in_sight():
    def cpus(explored, threads=3):
        entries = [Entry("oll"), Entry("bnb"), Entry("mip")]
        return Simulation(entries, threads, explored={"bnb": explored}).run(100)["bnb"]

    assert cpus(lambda t: min(t / 10, 0.1 + t / 500), threads=4) > 2
    assert cpus(lambda t: t / 10**6) < 1.01
    assert cpus(lambda t: t / 10**6, threads=5) > 2.9  # Nobody else can use those.
    assert cpus(lambda t: min(t, 0.5)) < 1.2  # An easy first half is soon forgotten.


@pytest.mark.parametrize("seconds", [30, 3600])
def test_a_narrow_gap_that_stands_still_is_left_to_the_prover_and_a_wide_one_is_not(seconds):
    def proving(bound):
        return Simulation([Entry("oll"), *IMPROVERS], bound={"oll": bound}).run(seconds)["oll"]

    assert proving(lambda t: 998) > 0.85
    assert 0.2 < proving(lambda t: 100) < 0.55


def test_with_no_hope_the_improver_that_gains_has_most_and_the_bound_keeps_some():
    cost = {"polosat": lambda t: 300 + 700 / (1 + t) ** 0.3}
    cpus = Simulation([Entry("oll"), *IMPROVERS], bound={"oll": lambda t: 10}, cost=cost).run(60)
    assert cpus["polosat"] > 0.6
    assert cpus["oll"] > 0.12


def test_a_bound_that_rises_fast_holds_its_own_against_a_busy_improver():
    scripts = {"bound": {"oll": lambda t: 300 * t}, "cost": {"local": lambda t: 1000 - 100 * t}}
    assert Simulation([Entry("oll"), *IMPROVERS], **scripts).run(3)["oll"] > 0.5


def test_idle_improvers_do_not_hold_up_the_loading_of_a_large_formula():
    entries = [Entry("polosat"), Entry("oll", 2.0), Entry("local")]
    simulation = Simulation(entries, clauses=4_000_000)
    assert simulation.run(8)["oll"] > 0.4


@pytest.mark.parametrize("threads", [1, 2, 16, 64])
def test_every_cpu_is_busy_and_every_engine_has_turns_late_in_a_long_solve(threads):
    entries = hybrid(threads)
    bound = {"oll": lambda t: 500 * t / (t + 1)}
    simulation = Simulation(entries, threads, bound=bound, cost={"local": lambda t: 800})
    simulation.run(3000 if threads <= 2 else 100)
    assert max(simulation.busy_cpus) == threads
    simulation.busy_cpus.clear()
    assert simulation.run(600 if threads <= 2 else 20).keys() == {each.engine for each in entries}
    assert set(simulation.busy_cpus) == {threads}


def test_copies_differ_and_come_only_for_spare_cpus(monkeypatch):
    engines = len(hybrid(1))
    assert len(hybrid(engines)) == len(hybrid(64, disable=("copies",))) == engines
    entries = hybrid(64)
    assert len({(each.engine, each.copy) for each in entries}) == 64
    provers = [each.variant for each in entries if each.engine == "oll"]
    assert len(set(provers)) == len(provers) > 2
    clauses = ledger_of(unprovable()).problem.clause_count
    monkeypatch.setattr(tuning, "COPIES_MAX_CLAUSES", 3 * clauses)
    assert len(hybrid(64)) == engines + 3


def test_an_easy_formula_meets_only_the_first_engine_and_the_unlikely_join_last():
    simulation = Simulation([Entry("oll"), Entry("mip", 0.2), Entry("ihs", 0.6)])
    assert simulation.run(0.05).keys() == {"oll"}
    simulation.run(2)
    assert simulation.first_turns["mip"] > 4 * simulation.first_turns["ihs"]


def test_until_the_first_solution_only_one_engine_asks_a_sat_solver():
    simulation = Simulation([Entry("oll"), Entry("ihs"), Entry("local")], first_solution=5)
    assert simulation.run(4).keys() == {"oll", "local"}
    assert "ihs" in simulation.run(2)


def test_a_lead_joins_once_it_is_compiled_though_no_solution_has_come():
    simulation = Simulation([Entry("polosat"), Entry("oll")], first_solution=99)
    simulation.unready = {"polosat"}
    assert simulation.run(1).keys() == {"oll"}
    simulation.unready = set()
    assert simulation.run(2).keys() == {"oll", "polosat"}


def test_a_stand_in_waits_even_when_a_cpu_is_free():
    entries = [Entry("ihs"), replace(Entry("oll"), is_stand_in=True)]
    assert Simulation(entries, threads=2).run(5).keys() == {"ihs"}
