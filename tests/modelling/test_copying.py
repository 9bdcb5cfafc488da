"""A copy of a model has the variables declared before it, and is otherwise independent."""

import copy
import pickle

import pytest

import corehit


@pytest.fixture(params=[copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def copied(request):
    return request.param


def cost(model):
    return corehit.solve(model, threads=1).upper_bound


def test_changes_to_one_leave_the_other_alone(copied):
    model = corehit.Model()
    a, shift = model.boolean("a"), model.choice("shift", ["early", "late"])
    model.require(shift == "late")
    model.minimise(a, "cost")
    model.set_weight("cost", 2)
    what_if = copied(model)
    what_if.require(a & what_if["a"] & (shift == what_if["shift"]))
    what_if.minimise(what_if.integer("n", 1, 2), "cost")
    what_if.set_weight("cost", 10)
    assert (cost(model), cost(what_if), "n" in model) == (0, 20, False)
    model.require(a)
    model.set_weight("cost", 3)
    assert (cost(model), cost(what_if)) == (3, 20)
    assert type(what_if) is corehit.Model


def test_a_later_variable_belongs_to_one_of_the_two(copied):
    model = corehit.Model()
    a = model.boolean("a")
    other = copied(model)
    ours, theirs = model.boolean("b"), other.boolean("b")
    for mistake in (
        lambda: model.require(a | theirs),
        lambda: other.minimise(a + ours),
        lambda: ours & theirs,
        lambda: corehit.Solver(other).assume({ours: True}),
    ):
        with pytest.raises(corehit.ModelError, match="two models"):
            mistake()
