"""Numbers of every type and size, wherever a model takes one."""

import json
import random
from decimal import Decimal
from fractions import Fraction
from itertools import product
from operator import mul

import numpy as np
import pytest

import corehit
from corehit.base.formula import LOWEST_COST
from tests.modelling.models import COMPARISONS, encoded, solution_with, through_json

HUGE = 98765432109876543210


@pytest.mark.parametrize("compare", COMPARISONS)
def test_huge_coefficients_are_taken_if_clipping_or_dividing_makes_them_small(compare):
    for seed in range(12):
        draw, model = random.Random(seed), corehit.Model()
        a, b, c = map(model.boolean, "abc")
        terms = [a, ~b, c, model.integer("n", -1, 2), a]
        factors = [draw.randint(-4, 4) for _ in terms]
        bound = draw.randint(-6, 6)
        if seed % 2:
            factors[1] = draw.choice([HUGE, -HUGE])
            bound += draw.choice([0, factors[1]])
        else:
            factors, bound = [HUGE * f for f in factors], HUGE * bound + draw.randint(-1, 1)
        is_negated = draw.random() < 0.5
        constraint = compare(sum(map(mul, factors, terms)), bound)
        model.require(~constraint if is_negated else constraint)
        formula = encoded(through_json(model), "clauses")
        for x, y, z, n in product([0, 1], [0, 1], [0, 1], range(-1, 3)):
            holds = compare(sum(map(mul, factors, [x, 1 - y, z, n, x])), bound) != is_negated
            assert bool(solution_with(formula, {"a": x, "b": y, "c": z, "n": n})) == holds, seed


@pytest.mark.parametrize("sign", [1, -1])
def test_an_objective_has_the_whole_range_of_wcnf(sign):
    model = corehit.Model()
    a, b = model.boolean("a"), model.boolean("b")
    model.require(a & b)
    model.minimise(sign * (2**63 - 1) * (a + b))
    result = corehit.solve(model, threads=1)
    assert LOWEST_COST <= result.lower_bound == result.upper_bound == sign * (2**64 - 2)
    model.minimise(sign)
    with pytest.raises(corehit.FormatError, match=r"2\^64-2"):
        corehit.read(model)


def test_a_fraction_is_an_exact_weight():
    model = corehit.Model()
    model.minimise(model.integer("n", -3, 5), weight=Fraction(1, 8))
    assert corehit.solve(model, threads=1).upper_bound == Decimal("-0.375")
    formula = corehit.read(model)
    assert formula.from_users_units(Fraction(formula.in_users_units(250))) == 250


def test_a_long_float_weight_is_taken_or_the_error_says_how_to_round_it():
    model = corehit.Model()
    model.minimise(model.integer("minutes late", 30, 600), weight=1 / 60)
    assert float(corehit.solve(model, threads=1).upper_bound) == pytest.approx(0.5)
    model.minimise(model.integer("minutes early", 0, 6000), weight=1 / 60)
    with pytest.raises(corehit.FormatError, match="round_weights=15"):
        corehit.read(model)
    assert corehit.read(model, round_weights=15).soft_count == 570 + (6000).bit_length() + 1


def test_a_fraction_that_is_no_decimal_must_be_rounded():
    model = corehit.Model()
    model.minimise(3, weight=Fraction(1, 3))
    model = corehit.Model.from_json(model.to_json())
    with pytest.raises(corehit.FormatError, match="round_weights"):
        corehit.read(model)
    assert corehit.solve(model, round_weights=2, threads=1).upper_bound == Decimal("0.99")


def with_numbers_of(kind):
    model = corehit.Model()
    a, n = model.boolean("a"), model.integer("n", kind(1), kind(100))
    c = model.choice("c", [kind(2), kind(3)])
    model.require([kind(3) * n - kind(4) * a >= kind(5), kind(9) - n != kind(2), c == kind(3)])
    model.require(corehit.exactly(kind(1), [a, n == kind(7)]))
    model.require(corehit.forbidden([a, n, c], [[kind(1), kind(3), kind(3)]]))
    model.prefer(~a, "rest", weight=kind(100), rank=kind(2))
    model.maximise(kind(7), weight=kind(100))
    model.minimise(n * kind(100) * kind(100))
    model.set_weight("rest", kind(5))
    return model


@pytest.mark.parametrize(
    "kind", [float, np.float32, np.int8, np.uint8, np.uint64, Fraction, Decimal]
)
def test_a_whole_number_of_any_type_is_that_integer(kind):
    model = with_numbers_of(kind)
    assert json.dumps(model.to_json()["variables"]) == (
        '[{"name": "a"}, {"name": "n", "min": 1, "max": 100}, {"name": "c", "values": [2, 3]}]'
    )
    result = corehit.solve(through_json(model), threads=1, warm_start={"n": kind(9)})
    assert result.values == {"a": True, "n": 4, "c": 3}
    assert [(b.weight, b.rank) for b in result.broken] == [(5, 2), (-700, 1), (40_000, 1)]


def test_an_array_of_whole_floats_gives_coefficients():
    model = corehit.Model()
    picks = [model.boolean(name) for name in np.array(["a", "b", "c"])]
    model.require(np.ones(3) @ picks >= 2.0)
    model.minimise(np.dot(np.array([5.0, 3.0, 4.0]), picks))
    assert corehit.solve(model, threads=1).values == {"a": False, "b": True, "c": True}


def test_a_solver_takes_literals_of_any_whole_type():
    solver = corehit.Solver()
    solver.add_hard(np.array([1.0, 2.0]))
    solver.set_soft(np.array([-1], np.int8), Fraction(1, 2))
    solver.assume([np.int64(-2)])
    assert solver.solve(threads=1).upper_bound == Decimal("0.5")


def test_an_unsigned_number_does_not_wrap():
    model, seven = corehit.Model(), np.uint8(7)
    a = model.boolean("a")
    model.require(-(seven * a) * np.uint8(100) - seven == -707)
    model.maximise(seven)
    model.maximise(seven - a * seven)
    assert corehit.solve(model, threads=1).upper_bound == -7
