"""The bounds of each rank, against brute force."""

import json
import random
from decimal import Decimal
from itertools import product

import numpy as np
import pytest

import corehit
from corehit.base.result import Bounds


def ranked_model(seed):
    """With a function that gives the costs by rank, or None if the values are no solution."""
    draw, model, costs = random.Random(seed), corehit.Model(), []
    a, b, n = model.boolean("a"), model.boolean("b"), model.integer("n", -2, 2)
    limit = draw.randint(-1, 2)
    model.require(a + b + n >= limit)
    for _ in range(draw.randint(1, 5)):
        rank, weight = draw.choice([1, 2, 7]), draw.choice([0, 1, 3, Decimal("0.5")])
        p, q, r = (draw.choice([-2, 0, 1, Decimal("-0.5")]) for _ in range(3))
        if draw.random() < 0.5:
            model.minimise(p * a + q * n + r, weight=weight, rank=rank)
            costs.append((rank, weight, lambda a, b, n, p=p, q=q, r=r: p * a + q * n + r))
        else:
            model.prefer(~a | ~b if p < 0 else b, weight=weight, rank=rank)
            costs.append((rank, weight, lambda a, b, n, p=p: a and b if p < 0 else not b))
    ranks = sorted({rank for rank, _, _ in costs})

    def by_rank(*values):
        totals = [sum(w * cost(*values) for r, w, cost in costs if r == rank) for rank in ranks]
        return totals if sum(values) >= limit else None

    return model, ranks, by_rank


@pytest.mark.parametrize("seed", range(40))
def test_any_true_bounds_give_true_bounds_for_each_rank(seed):
    model, numbers, by_rank = ranked_model(seed)
    formula = corehit.read(model)
    solutions = {
        formula.cost_of(dict(zip("abn", values, strict=True))): by_rank(*values)
        for values in product([False, True], [False, True], range(-2, 3))
        if by_rank(*values)
    }
    optimum, best = min(solutions), min(solutions.values())
    unit = Decimal(10) ** -formula.decimal_places
    lowers = [optimum - unit * step for step in (0, 1, 2, 5, 30, 200, 5000, 10**15)]
    for lower, upper in product(lowers, [None, *solutions]):
        ranks = formula.ranks(Bounds(lower_bound=lower, upper_bound=upper))
        assert [each.rank for each in ranks] == numbers
        assert all(each.lower_bound <= cost for each, cost in zip(ranks, best, strict=True))
        assert [each.upper_bound for each in ranks] == solutions.get(upper, [None] * len(ranks))
        assert upper is None or all(each.lower_bound <= each.upper_bound for each in ranks)
        assert lower != optimum or ranks[0].lower_bound == best[0]
    result = corehit.solve(model, threads=1)
    assert [(each.lower_bound, each.upper_bound) for each in result.ranks] == [(c, c) for c in best]
    assert corehit.Result.from_json(json.loads(json.dumps(result.to_json()))) == result


def test_a_later_rank_gets_its_bound_once_the_earlier_ones_are_closed():
    model = corehit.Model()
    model.minimise(model.integer("first", 0, 9))
    model.minimise(model.integer("second", 0, 9), rank=2)

    def ranks(lower, upper):
        found = corehit.read(model).ranks(Bounds(lower_bound=lower, upper_bound=upper))
        return [(each.lower_bound, each.upper_bound) for each in found]

    assert ranks(37, None) == [(3, None), (0, None)]
    assert ranks(37, 42) == [(3, 4), (0, 2)]
    assert ranks(37, 39) == [(3, 3), (7, 9)]


def test_a_solution_described_without_bounds_claims_none():
    model = corehit.Model()
    model.maximise(model.boolean("a") + model.boolean("b"))
    assignment = np.array([False, True, False])
    (rank,) = corehit.read(model).describe(corehit.Result(), assignment).ranks
    assert (rank.lower_bound, rank.upper_bound) == (-2, -1)
