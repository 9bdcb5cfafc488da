"""Each mistake raises an error that says what to do."""

import numpy as np
import pytest

import corehit
from corehit import Model, ModelError, Solver

MISTAKES = {
    "model['shfit']": "no variable 'shfit'. Did you mean 'shift'?",
    "shift == 'erly'": "no value 'erly'. Did you mean 'early'?",
    "model.set_weight('rset', 2)": "Did you mean 'rest'?",
    "Solver(model).assume({'huors': 3})": "Did you mean 'hours'?",
    "Solver(model).assume({'hours': 30})": "is from 0 to 9",
    "Solver(model).add_core(['nap'])": "no soft constraint has the label 'nap'",
    "corehit.solve(model, warm_start={'b': True})": "no variable 'b'",
    "model.require(stranger)": "two models",
    "a | stranger": "two models",
    "a + stranger <= 1": "two models",
    "corehit.all_different([hours, stranger])": "two models",
    "model.minimise(2 * stranger)": "two models",
    "list(corehit.alternatives(model, differ_on=[stranger]))": "two models",
    "1 if hours <= 3 else 0": "Write a.implies(b)",
    "a and a": "a & b",
    "not a": "~a",
    "1 <= hours <= 3": "a chain",
    "any([shift])": "any_of",
    "model.prefer(a, weight=-1)": "opposite condition",
    "model.prefer(a, weight=float('nan'))": "not a number from 0 up",
    "model.set_weight('rest', -2)": "not a number from 0 up",
    "Solver().set_soft([1], -2)": "opposite condition",
    "model.prefer(a, 3)": "weight=",
    "model.require(a, a)": "as one list",
    "model.prefer(a, rank=0)": "from 1",
    "model.prefer(a, rank=1.5)": "not a whole number",
    "model.prefer(a, weight=None)": "not a number from 0 up",
    "model.require(hours + a)": "a sum is not a constraint",
    "model.require(shift)": "is not a constraint",
    "hours == 1 | a": "needs brackets",
    "shift == 'early' | a": "needs brackets",
    "hours * 'two'": "is not a number",
    "hours * float('nan')": "is not a number",
    "max(hours, 3)": "maximum or minimum",
    "hours // 0": "divide by 0",
    "3 % hours": "divide by 0",
    "hours / hours": "use //",
    "((hours**64) ** 64) ** 64": "Narrow its ranges",
    "sum(map(a.__truediv__, range(1, 9999))) <= 1": "Round them",
    "corehit.maximum([])": "Add a number",
    "corehit.maximum([hours, stranger])": "two models",
    "corehit.element([4, 5], hours)": "could be 2, for which the table has no entry",
    "corehit.element({'early': 1}, shift)": "could be 'late'",
    "corehit.element([4, 5], a / 2)": "must be a whole number",
    "corehit.Interval(hours, -1)": "below 0",
    "corehit.Interval(hours, 1, hours)": "is not a constraint",
    "corehit.no_overlap([(hours, 1)])": "Give Interval",
    "corehit.cumulative([corehit.Interval(0, 1)], [], 1)": "one demand",
    "corehit.cumulative([corehit.Interval(0, 1)], [hours - 1], 1)": "could be below 0",
    "corehit.Result().value(a)": "no values",
    "shift + 1": "use model.integer",
    "corehit.at_most(1, a)": "a list is needed",
    "corehit.at_most([a], 1)": "a list is needed",
    "corehit.allowed([a, shift], [[True]])": "one value for each",
    "model.boolean('a')": "already",
    "model.boolean(('a', 1))": "must be a string",
    "model.choice('c', 'abc')": "a list is needed",
    "model.choice('c', [])": "no values",
    "model.choice('c', [1, 1])": "twice",
    "model.integer('n', 0, 10**19)": "coarser unit",
    "Solver(model).add_hard([1])": "require, prefer or set_weight",
    "Solver().add_hard([1, 0])": "not a list of literals",
    "Solver().add_core([[1]])": "not a soft clause",
}


@pytest.mark.parametrize(("mistake", "advice"), MISTAKES.items())
def test_a_mistake_is_met_with_advice(mistake, advice):
    model = Model()
    a, hours = model.boolean("a"), model.integer("hours", 0, 9)
    shift, stranger = model.choice("shift", ["early", "late"]), Model().boolean("a")
    model.prefer(a, "rest")
    with pytest.raises(ModelError) as caught:
        eval(mistake, {"corehit": corehit, "Solver": Solver}, locals())
    assert advice in str(caught.value)


def test_ranks_that_overflow_are_refused():
    model = Model()
    for rank in range(1, 5):
        model.prefer(model.boolean(f"goal {rank}"), weight=10**6, rank=rank)
    with pytest.raises(corehit.FormatError, match="solve the first ranks"):
        corehit.solve(model)


def test_numpy_numbers_empty_sums_and_long_sums_are_no_mistakes():
    model = Model()
    picks = [model.boolean(f"pick {number}") for number in range(3000)]
    model.require(sum(pick for pick in picks if False) <= 0)
    model.require(sum(np.int64(2) * pick for pick in picks) <= np.int32(3))
    model.require(picks[0] - np.uint8(3) <= 0)
    model.maximise(picks[7], weight=np.float64(0.5))
    assert corehit.solve(model).upper_bound == -0.5
    assert corehit.solve(Model()).values == {}
