import io
import random
from unittest import mock

import numpy as np
import pytest

from corehit.base.clauses import truth_table
from corehit.base.options import Options
from corehit.engines.local.search import WITH_HARD_CLAUSES
from corehit.engines.local.state import new_walk
from corehit.engines.local.steps import begin_round, take_steps
from corehit.ledger.ledger import Ledger
from corehit.reasoning.sat_oracle import SatOracle
from tests.formulas import Lists
from tests.ledgers import (
    CutOffError,
    Fuse,
    ledger_of,
    run,
)


class Patience(Fuse):
    """A link that ends the search at a target cost, or after so many slices."""

    def __init__(self, ledger, target, slices=200):
        super().__init__(slices)
        self.ledger, self.target = ledger, target

    def send(self, message):
        if self.ledger.incumbent and self.ledger.upper_bound <= self.target:
            raise CutOffError


def problem_of(text):
    return ledger_of(io.BytesIO(text.encode())).problem


def planted(seed, variables, hard, soft, heaviest):
    """A random problem whose hard clauses all agree with one hidden assignment."""
    draw = random.Random(seed)
    hidden = [draw.choice((number, -number)) for number in range(1, variables + 1)]

    def literals(count):
        return " ".join(str(draw.choice(hidden) * draw.choice((1, -1))) for _ in range(count))

    lines = [f"h {draw.choice(hidden)} {literals(draw.randint(1, 3))} 0" for _ in range(hard)]
    lines += [f"{draw.randint(1, heaviest)} {literals(draw.randint(1, 3))} 0" for _ in range(soft)]
    return problem_of("\n".join(lines))


def optimum(problem):
    size = problem.boolean_count + 1
    assignments = (np.arange(0, 1 << size, 2)[:, None] >> np.arange(size) & 1).astype(bool)
    return min(
        problem.solution(assignment).cost
        for assignment in assignments
        if problem.is_satisfied_by(assignment)
    )


def walked(problem, target):
    ledger = Ledger(problem)
    ledger.link = Patience(ledger, target)
    assert problem.is_satisfied_by(run("local", ledger).incumbent.assignment)
    return ledger


@pytest.mark.parametrize("heaviest", [1, 50, 2**64 // 41])
@pytest.mark.parametrize("hard", [0, 15])
def test_reaches_the_optimum_of_small_problems(hard, heaviest):
    for seed in range(10):
        problem = planted(seed, 8, hard, 40, heaviest)
        best = optimum(problem)
        assert walked(problem, best).upper_bound == best


def test_finds_a_hidden_independent_set():
    draw = random.Random(1)
    groups = [range(first, first + 8) for first in range(1, 121, 8)]
    hidden = {draw.choice(group) for group in groups}
    edges = {(a, b) for group in groups for a in group for b in group if a < b}
    edges |= {tuple(draw.sample(range(1, 121), 2)) for _ in range(1500)}
    lines = [f"h -{a} -{b} 0" for a, b in edges if not {a, b} <= hidden]
    problem = problem_of("\n".join([*lines, *(f"1 {vertex} 0" for vertex in range(1, 121))]))
    assert walked(problem, 120 - len(groups)).upper_bound == 120 - len(groups)


def test_reports_hard_clauses_that_conflict():
    ledger = Ledger(problem_of("h 1 0\nh -1 2 0\nh -2 0\n3 1 0\n"))
    run("local", ledger, Options())
    assert ledger.status == "infeasible"


def test_stops_when_nothing_is_violated():
    ledger = Ledger(problem_of("h 1 2 0\n3 -1 3 0\n2 -2 3 0\n5 1 -3 0\n"))
    run("local", ledger, Options())
    assert (ledger.status, ledger.upper_bound) == ("optimal", 0)


@pytest.mark.parametrize("strategy", WITH_HARD_CLAUSES)
def test_scores_stay_equal_to_the_effect_of_a_flip(strategy):
    problem = planted(3, 40, 100, 300, 20)
    walk = new_walk(problem, seed=0)
    status = walk.status
    status.hard_step, status.growth, status.memory, status.tenure = strategy
    status.scale = status.pressure = 100
    begin_round.compiled(walk, problem.total_weight)
    take_steps.compiled(walk, 200_000)

    def total(column, values):
        false = ~np.add.reduceat(
            truth_table(values)[signed], walk.starts[:-1].astype(int), dtype=bool
        )
        return walk.clauses[column][false].sum()

    signed = (walk.literals // 2).astype(int) * np.where(walk.literals & 1, -1, 1)
    values = walk.variables["value"].copy()
    assert status.cost == total("cost", values) == problem.solution(values).cost
    for number in range(1, len(values)):
        flipped = values ^ (np.arange(len(values)) == number)
        variable = walk.variables[number]
        assert variable.gain == total("cost", values) - total("cost", flipped)
        assert variable.penalty_gain == total("penalty", values) - total("penalty", flipped)


def test_the_work_of_a_flip_does_not_grow_with_the_formula():
    def work_per_flip(variables):
        problem = planted(0, variables, 0, 6 * variables, 9)
        walk = new_walk(problem, seed=0)
        status = walk.status
        status.hard_step, status.growth, status.memory, status.tenure = 1, 0, 300, 2
        status.scale = status.pressure = 200
        begin_round.compiled(walk, problem.total_weight)
        take_steps.compiled(walk, 5_000_000)
        return status.work / status.step

    assert work_per_flip(10_000) < 2 * work_per_flip(1_000)


def test_the_walk_finds_a_first_model_when_the_sat_solver_does_not():
    draw, size = random.Random(0), 1500
    hard = [
        [draw.choice((v, -v)) for v in draw.sample(range(1, size + 1), 3)] for _ in range(4 * size)
    ]
    ledger = ledger_of(Lists(size, hard, [[1]], [1]))
    ledger.link = Patience(ledger, target=1, slices=2000)
    with mock.patch.object(SatOracle, "solve", return_value=None):
        run("local", ledger, Options())
    assert ledger.incumbent
