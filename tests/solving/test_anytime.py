"""Warm starts, and the ways to stop short of a proof."""

import io
from decimal import Decimal

import pytest

import corehit
from tests.formulas import Lists, random_formula, unprovable

CHAIN = Lists(40, [[-v, v + 10] for v in (10, 20, 30)], [[-v] for v in (10, 20, 30, 40)], [1] * 4)


def first_model(formula, **options):
    events = []
    result = corehit.solve(formula, on_progress=events.append, threads=1, **options)
    return next(event for event in events if event.upper_bound is not None), result


def test_a_whole_warm_start_is_the_first_model():
    first, result = first_model(CHAIN, warm_start=[-10, 20, 30, 40, 99])
    assert (first.engine, first.upper_bound, result.upper_bound) == ("warm_start", 3, 0)


def test_a_partial_warm_start_is_completed():
    assert first_model(CHAIN, warm_start="20")[0].upper_bound == 3


def test_a_warm_start_that_breaks_a_hard_clause_is_only_a_hint():
    for seed in range(25):
        lists = random_formula(seed)
        start = [v if (seed + v) % 3 else -v for v in range(1, lists.nv + 1)]
        assert corehit.solve(lists, warm_start=start).upper_bound == lists.optimum(), seed


@pytest.mark.parametrize("start", [[1, -1], [0], "1 x", [1.5], 7])
def test_a_warm_start_must_be_literals(start):
    with pytest.raises(corehit.OptionError, match="warm_start must be"):
        corehit.solve(CHAIN, warm_start=start)


def test_a_target_ends_the_solve_at_the_first_model_that_meets_it():
    result = corehit.solve(unprovable(), target=300)
    assert result.status == "feasible"
    assert result.upper_bound <= 300


def test_a_target_is_compared_exactly():
    def cost(target):
        text = io.BytesIO(b"0.3 -1 0\n")
        return corehit.solve(text, warm_start=[1], target=target).upper_bound

    assert (cost("0.3"), cost("0.29999999999999999999")) == (Decimal("0.3"), 0)


def test_a_stall_ends_a_solve_that_has_no_other_limit():
    assert corehit.solve(unprovable(), stall_limit=0.2).status == "feasible"


@pytest.mark.parametrize("focus", ["solution", "proof"])
def test_either_focus_ends_at_the_optimum(focus):
    for seed in range(10):
        lists = random_formula(seed)
        assert corehit.solve(lists, focus=focus).upper_bound == lists.optimum(), seed
