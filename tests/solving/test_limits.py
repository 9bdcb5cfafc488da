"""Preparation counts against the limits, and stops with the solve."""

import random
import signal
import threading
from concurrent.futures import CancelledError
from unittest import mock

import pytest

import corehit
from corehit.base.clauses import Clauses
from corehit.modelling import encoding
from corehit.oracles.sat import SatSolver
from tests.formulas import Lists, pigeons


def large_model():
    model = corehit.Model()
    numbers = [model.integer(f"x{n}", 0, 999) for n in range(900)]
    model.minimise(sum(numbers))
    for first in range(0, len(numbers), 60):
        model.require(corehit.all_different(numbers[first : first + 60]))
    return model


def solve_with_an_assumption(model, **options):
    solver = corehit.Solver(model)
    solver.assume({"x0": 1})
    return solver.solve(**options)


def join_cancelled_work():
    for thread in threading.enumerate():
        if thread.name == "corehit-work":
            thread.join(60)
            assert not thread.is_alive()


@pytest.mark.parametrize("limit", [{"time_limit": 0.05}, {"memory_limit": 70}])
@pytest.mark.parametrize(
    "solve",
    [
        corehit.solve,
        lambda model, **options: corehit.solve(model, warm_start={"x1": 7}, **options),
        lambda model, **options: next(corehit.alternatives(model, **options)),
        solve_with_an_assumption,
    ],
)
def test_a_limit_cancels_the_encoding(solve, limit):
    encode, ends = encoding.encode, []

    def watched(*arguments):
        try:
            return encode(*arguments)
        except BaseException as error:
            ends.append(type(error))
            raise

    with mock.patch.object(encoding, "encode", watched):
        assert solve(large_model(), disable="whole_constraints", **limit).status == "unknown"
        join_cancelled_work()
    assert ends == [CancelledError]


def test_changes_that_a_limit_cuts_short_are_not_lost():
    count = 100_000
    solver = corehit.Solver(Lists(count, [], [[v] for v in range(1, count + 1)], [1] * count))
    solver.set_soft([1], 9)
    solver.add_hard([-1])
    assert solver.solve(should_stop=lambda: True).status == "unknown"
    solver.add_hard([-2])
    assert solver.solve().upper_bound == 10


def test_the_callers_sat_solver_stops_on_its_budget_where_glucose_does_not():
    draw, solver = random.Random(0), SatSolver("minisat", 70)
    clauses = [[draw.choice([v, -v]) for v in draw.sample(range(1, 71), 7)] for _ in range(7000)]
    solver.load(Clauses.from_lists(clauses))
    for call in range(1, 6):
        assert solver.solve([], 2000) is None
        assert solver.conflicts < call * 2100


@pytest.mark.parametrize("is_interrupted", [False, True])
def test_a_limit_or_ctrl_c_ends_the_sat_call_of_an_explanation(is_interrupted):
    solve = SatSolver.solve

    def interrupted(*arguments):
        if is_interrupted:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return solve(*arguments)

    with mock.patch.object(SatSolver, "solve", interrupted):
        assert (
            corehit.explain(pigeons(20), time_limit=None if is_interrupted else 0.2).status
            == "unknown"
        )
    join_cancelled_work()


def test_a_limit_ends_the_check_of_a_claimed_core():
    solver = corehit.Solver(pigeons(20))
    for _ in range(1000):
        solver.add_core([[1]])
    result = solver.solve(time_limit=0.2)
    join_cancelled_work()
    assert result.status == "unknown" and "confirmed_cores" not in result.stats


def test_a_clause_of_many_literals_is_not_solved_in_the_callers_process():
    variables = range(1, 30_001)
    lists = Lists(len(variables), [list(variables)], [[-each] for each in variables], [1] * 30_000)
    with mock.patch("corehit.portfolio.portfolio.InProcessEngine") as in_process:
        assert corehit.solve(lists, disable="preprocessing", target=1).upper_bound == 1
    in_process.assert_not_called()
