"""Where engines run: in the caller's process, in a fork of it, or in a fork of the fork server."""

import _imp
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import psutil
import pytest

import corehit
from corehit.base.options import Options
from corehit.portfolio.in_process import InProcessEngine
from tests.formulas import pigeons, random_formula, unprovable
from tests.ledgers import direct_forks, ledger_of

NO_FORK = mock.patch("os.fork", side_effect=AssertionError("it forked"))


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@pytest.fixture
def other_thread():
    end = threading.Event()
    threading.Thread(target=end.wait).start()
    yield
    end.set()


def test_oll_is_paused_and_resumed_in_the_callers_process():
    pauses = 0
    for seed in range(40):
        formulas = random_formula(seed), random_formula(seed + 100)
        ledgers = [ledger_of(lists) for lists in formulas]
        engines = {InProcessEngine("oll", each.copy(), Options()): each for each in ledgers}
        with NO_FORK:
            while engines:  # Two searches take turns.
                for engine, ledger in list(engines.items()):
                    report = engine.run(work=1)
                    list(map(ledger.apply, report.messages))
                    pauses += not report.is_last
                    if report.is_last:
                        del engines[engine]
        for lists, ledger in zip(formulas, ledgers, strict=True):
            assert ledger.closed and ledger.bounds.upper_bound == lists.optimum(), seed
    assert pauses > 200


def test_a_small_solve_starts_no_process_unless_that_is_switched_off():
    lists = random_formula(3)
    with direct_forks(), NO_FORK:
        assert corehit.solve(lists).upper_bound == lists.optimum()
        with pytest.raises(AssertionError, match="it forked"):
            corehit.solve(lists, disable="in_process")


def test_solves_from_busy_threads_never_fork_the_caller_or_hang():
    done = threading.Event()

    def hold_the_import_lock():
        while not done.wait(0.001):
            _imp.acquire_lock()
            sum(range(10_000))
            _imp.release_lock()

    def cost(seed):
        engine = ["hybrid", "ihs", "mip", "lsu"][seed % 4]
        result = corehit.solve(
            random_formula(seed), engine=engine, disable="in_process", time_limit=60
        )
        return result.upper_bound, result.warnings

    with NO_FORK, ThreadPoolExecutor(5) as threads:
        threads.submit(hold_the_import_lock)
        try:
            costs = list(threads.map(cost, range(40)))
        finally:
            done.set()
    assert costs == [(random_formula(seed).optimum(), []) for seed in range(40)]


def served_engines():
    """The server is a new interpreter, or a fork if a test has run a worker in this process."""
    me = psutil.Process()
    servers = [
        each
        for each in me.children()
        if each.status() != "zombie"
        and ("corehit.portfolio.fork_server" in each.cmdline() or each.cmdline() == me.cmdline())
    ]
    return servers, [engine for server in servers for engine in server.children()]


@pytest.mark.parametrize("victim", ["engine", "server"])
def test_a_killed_process_costs_one_engine_and_the_next_solve_works(other_thread, victim):
    def kill_once():
        servers, engines = served_engines()
        if engines and not killed:
            killed.append((engines if victim == "engine" else servers)[0])
            killed[0].kill()
        return False

    killed = []
    wait_until(lambda: not served_engines()[1])
    result = corehit.Solver(pigeons(20)).solve(
        engine="oll", sat_solver="cadical", should_stop=kill_once
    )
    assert result.stats["engine_crashes"] == 1
    assert victim == "server" or result.warnings == ["The oll engine crashed: Killed."]
    assert corehit.solve(random_formula(3), disable="in_process").status == "optimal"
    wait_until(lambda: not served_engines()[1])


@pytest.mark.parametrize("thread", ["", "threading.Timer(600, int).start(); "])
def test_ctrl_z_stops_the_engines_and_fg_wakes_only_those_whose_turn_it_is(tmp_path, thread):
    def states():
        leaves = [each for each in caller.children(recursive=True) if not each.children()]
        return [each.status() for each in leaves]

    (tmp_path / "hard.wcnf").write_text(unprovable().text())
    solve = "corehit.solve('hard.wcnf', threads=1, disable='bnb,local')"
    script = f"import corehit, threading; {thread}{solve}"
    caller = psutil.Popen([sys.executable, "-c", script], cwd=tmp_path, process_group=0)
    try:
        wait_until(lambda: len(states()) >= 3)
        wait_until(lambda: os.killpg(caller.pid, signal.SIGTSTP) or set(states()) == {"stopped"})
        os.killpg(caller.pid, signal.SIGCONT)
        wait_until(lambda: len(now := states()) - now.count("stopped") == 1)
        family = caller.children(recursive=True)
    finally:
        caller.kill()
        caller.wait()
    wait_until(lambda: all(not each.is_running() or each.status() == "zombie" for each in family))
