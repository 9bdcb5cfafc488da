"""Limits hold inside native calls, and the answer outlives the engines."""

import io
import itertools
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import corehit
from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines import load_search
from corehit.oracles import simplex
from corehit.portfolio import uplink
from corehit.portfolio.supervisor import Watcher
from corehit.solving.pipeline import run_solve
from tests.formulas import Lists, at_least, pigeons, random_formula, unprovable
from tests.ledgers import direct_forks

SMALL = Lists(2, [[1, 2]], [[-1], [-2]], [2, 3])
EARLIER_CHILDREN = []
"""Such as the fork server of a worker that another test ran in this process."""


@pytest.fixture(autouse=True)
def _one_thread():
    EARLIER_CHILDREN[:] = psutil.Process().children()
    with direct_forks():
        yield


def replace_oll(monkeypatch, search):
    def load(name):
        return (lambda *task: [search(*task)]) if name == "oll" else load_search(name)

    monkeypatch.setattr(uplink, "load_search", load)
    monkeypatch.setattr(tuning, "IN_PROCESS_MAX_CLAUSES", 0)


def engine_processes():
    return [child for child in psutil.Process().children() if child not in EARLIER_CHILDREN]


@pytest.mark.skipif(os.cpu_count() == 1, reason="BLAS then has no threads to start")
@pytest.mark.parametrize("engine", ["ihs", "mip", "bnb"])
def test_with_one_thread_no_library_starts_more(engine):
    class Census(Watcher):
        def should_stop(self):
            """By the engines' own clocks: a time limit could run out before any has started."""
            processes = engine_processes()
            counts.extend(process.num_threads() for process in processes)
            return sum(process.cpu_times().user for process in processes) > 1

    draw, counts = np.random.default_rng(0), []
    rows = [(draw.choice(300, 60, False) + 1).tolist() for _ in range(300)]
    pairs = (-1 - draw.integers(0, 300, (600, 2))).tolist()
    soft = [[-each] for each in range(1, 301)]
    if engine == "bnb":  # Short clauses, for its backtracking search.
        rows, soft = [], [[each] for each in range(1, 301)] + unprovable().soft[:1500]
    formula = Lists(300, rows + pairs, soft, [1] * len(soft))
    load_search(engine)
    simplex.warm_up()
    run_solve(formula, Options(engine=engine, threads=1), Census())
    assert set(counts) == {1}


@pytest.mark.parametrize("sat_solver", ["cadical", "glucose"])
def test_the_time_limit_ends_a_native_call(sat_solver):
    options = {"sat_solver": sat_solver, "disable": "preprocessing"}  # Symmetry makes it easy.
    result = corehit.solve(pigeons(20), time_limit=0.3, **options)
    assert (result.status, result.upper_bound, result.gap) == ("unknown", None, None)
    assert engine_processes() == []


def test_the_time_limit_ends_a_read_that_waits():
    reading, writing = os.pipe()
    result = corehit.solve(io.FileIO(reading), time_limit=0.1)
    os.close(writing)
    assert result.status == "unknown"
    assert "before the formula was read" in result.warnings[0]


@pytest.mark.parametrize("engine", ["hybrid", "ihs", "oll", "mip"])
def test_a_cancel_keeps_the_best_model_and_both_bounds(engine):
    class Cancel(Watcher):
        last = None

        def progressed(self, progress, ledger):
            self.last = progress

        def should_stop(self):
            return self.last is not None and self.last.upper_bound is not None

    lists, watcher = unprovable(), Cancel()
    result = run_solve(lists, Options(engine=engine), watcher)
    assert result.status == "feasible"
    assert lists.cost(result.assignment) == result.upper_bound == watcher.last.upper_bound
    assert result.lower_bound == watcher.last.lower_bound


def test_bounds_only_close_in_and_name_their_engine():
    events = []
    result = corehit.solve(random_formula(3, size=40), on_progress=events.append, threads=2)
    assert len(events) > 2
    for before, after in itertools.pairwise(events):
        assert before.seconds <= after.seconds
        assert before.lower_bound <= after.lower_bound <= after.upper_bound <= before.upper_bound
        assert f"seconds_{after.engine}" in result.stats
    assert events[-1].gap == 0


def test_a_gap_stops_the_search():
    lists = unprovable()
    lists.soft.append([])
    lists.wght.append(100_000)
    result = corehit.solve(lists, gap=0.01)
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.01


def test_ctrl_c_returns_the_best_so_far():
    def interrupt(progress):
        raise KeyboardInterrupt

    result = corehit.solve(unprovable(), on_progress=interrupt)
    assert (result.status, result.warnings) == ("feasible", ["The solve was interrupted."])


def test_a_failing_callback_leaves_no_process():
    with pytest.raises(ZeroDivisionError):
        corehit.solve(unprovable(), on_progress=lambda progress: 1 / 0)
    assert engine_processes() == []


def with_model(then):
    def search(ledger, options):
        ledger.offer(np.array([False, True, True]))
        then(ledger)

    return search


def test_the_memory_limit_ends_an_engine_and_keeps_its_model(monkeypatch):
    def hoard(ledger):
        held = np.ones(400 << 20, np.uint8)
        time.sleep(60 * int(held[0]))

    replace_oll(monkeypatch, with_model(hoard))
    result = corehit.solve(SMALL, engine="oll", memory_limit=250)
    assert (result.status, result.upper_bound) == ("feasible", 5)
    assert "memory limit of 250 MB" in result.warnings[0]


def test_a_crash_costs_an_engine_and_not_the_answer(monkeypatch):
    replace_oll(monkeypatch, with_model(lambda _: os.kill(os.getpid(), signal.SIGKILL)))
    result = corehit.solve(SMALL, threads=1)
    assert (result.status, result.upper_bound) == ("optimal", 2)
    assert result.warnings == ["The oll engine crashed: Killed."]
    assert result.stats["engine_crashes"] == 1


def test_a_model_that_breaks_a_hard_clause_reaches_nobody(monkeypatch):
    replace_oll(monkeypatch, lambda ledger, _: ledger.offer(np.zeros(3, bool)))
    events = []
    with pytest.raises(corehit.SolverError, match="breaks a hard clause"):
        corehit.solve(SMALL, engine="oll", on_progress=events.append)
    assert events == []


def test_one_thread_runs_one_engine_at_a_time():
    class Count(Watcher):
        alone = together = 0

        def should_stop(self):
            states = [process.status() for process in engine_processes()]
            if len(states) > 1:
                self.alone += len(states) - states.count("stopped") <= 1
                self.together += len(states) - states.count("stopped") > 1
            return self.alone + self.together == 100

    count = Count()
    run_solve(unprovable(), Options(threads=1), count)
    assert count.alone > count.together  # A signal takes a moment to arrive.


def test_a_script_needs_no_main_guard_and_may_use_highs_itself(tmp_path):
    (tmp_path / "small.wcnf").write_text(at_least(3, of=7).text())
    (tmp_path / "script.py").write_text(
        "import corehit, highspy\n"
        "highs = highspy.Highs()\n"
        "highs.silent(); highs.setOptionValue('threads', 2); highs.addBinary(); highs.run()\n"
        "result = corehit.solve('small.wcnf', engine='mip', exact=False, time_limit=30)\n"
        "print(result.status, result.warnings, 'seconds_oll' in result.stats)\n"
    )
    run = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout == "optimal [] False\n"


@pytest.mark.parametrize("read", [io.BytesIO, lambda text: corehit.Model.read(io.BytesIO(text))])
def test_a_solve_that_stops_while_reading_claims_no_false_bound(read):
    text = f"min: {' '.join(f'-1 x{n}' for n in range(1, 30_001))} ;\n".encode()
    assert corehit.solve(read(text), time_limit=0.001).lower_bound <= -30_000
