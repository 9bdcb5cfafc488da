"""Optimising over whole constraints, against brute force."""

import random
from collections import Counter

import numpy as np
import pytest

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.base.constraints import Expansion
from corehit.base.options import Options
from corehit.engines import ENGINES
from corehit.engines.lcg.neighbourhoods import Neighbourhoods
from corehit.ledger.ledger import Ledger
from corehit.ledger.problem import Problem
from tests.cdcl.constraint_cases import KINDS, Case
from tests.ledgers import broken_facts, run


def drawn(seed):
    """A problem, and of its solutions the truth table, the integers and the costs."""
    draw = random.Random(seed)
    case = Case(draw, ["expansion", *draw.choices(KINDS, k=2)], 0.6)
    weights = {v * draw.choice([1, -1]): draw.randint(1, 9) for v in range(4, case.count + 1)}
    expansion, sign = case.globals[0], draw.choice([1, -1])
    assert isinstance(expansion, Expansion)
    weights |= {sign * digit: 3 * 2**bit + bit % 2 for bit, digit in enumerate(expansion.digits)}
    objective, amounts = np.array([*weights], np.int32), np.array([*weights.values()], np.uint64)
    hard, soft = Clauses.from_lists(case.clauses), Clauses.from_lists([])
    problem = Problem(case.count, hard, soft, objective, amounts, constraints=case.constraints)
    truths, values = case.solutions()
    return problem, truths, values[:, 1 : len(case.domains) + 1], truths[:, objective] @ amounts


@pytest.mark.parametrize(
    ("engine", "disable"),
    [("oll", ()), ("lcg", ()), *(("lcg", (name,)) for name in ENGINES["lcg"].techniques)],
)
def test_the_optimum_and_all_that_is_shared_are_right(engine, disable, monkeypatch):
    monkeypatch.setattr(tuning, "LCG_SLICE_WORK", 800)
    statuses = Counter()
    for seed in range(25 if disable else 120):
        problem, truths, _, costs = drawn(seed)
        ledger = run(engine, Ledger(problem), Options(disable=disable, seed=seed))
        assert ledger.closed
        assert ledger.upper_bound == costs.min(initial=problem.total_weight + 1), seed
        assert broken_facts(problem, ledger.facts, truths.T) == []
        if best := ledger.incumbent:
            assert problem.is_satisfied_by(best.assignment, best.integers)
        statuses[ledger.status] += 1
    assert statuses["optimal"] > statuses.total() / 3


def test_neighbourhoods_improve_the_worst_solution_and_claim_nothing():
    improved = 0
    for seed in range(60):
        problem, truths, values, costs = drawn(seed)
        if len(costs) and costs.max() > costs.min():
            ledger, worst = Ledger(problem), costs.argmax()
            ledger.offer(truths[worst, : problem.boolean_count + 1], values[worst])
            neighbourhoods = Neighbourhoods(ledger, Options(seed=seed))
            for _ in range(10):
                if ledger.upper_bound:
                    neighbourhoods.attempt()
            assert problem.is_satisfied_by(ledger.incumbent.assignment, ledger.incumbent.integers)
            assert (ledger.lower_bound, ledger.facts) == (0, [])
            improved += ledger.upper_bound < costs.max()
    assert improved > 15
