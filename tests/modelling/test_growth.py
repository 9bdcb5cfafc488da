"""Work is linear in the expression graph, at any depth, and stops when it is cancelled."""

import copy
import pickle
import sys
from concurrent.futures import CancelledError
from contextvars import Context
from functools import reduce
from itertools import accumulate
from types import SimpleNamespace

import numpy as np
import pytest

import corehit
from corehit.base.cancellation import cancellation
from corehit.incremental.editable import EditableModel
from tests.modelling.models import encoded, through_json

STEPS = {
    "or": lambda earlier, x: earlier | x,
    "and, or": lambda earlier, x: (earlier & x) | ~x,
    "nand": lambda earlier, x: ~(earlier & x),
    "implication": lambda earlier, x: earlier.implies(x),
    "parity": lambda earlier, x: earlier != x,
    "parity by cases": lambda earlier, x: (earlier & ~x) | (~earlier & x),
    "count": lambda earlier, x: corehit.exactly(1, [earlier, x]),
    "doubling": lambda earlier, x: (earlier | earlier) & x,
}


class Lines:
    """Counts the lines of Python that run."""

    count = 0

    def run(self, work, *arguments):
        before = sys.gettrace()
        sys.settrace(self._trace)
        try:
            work(*arguments)
        finally:
            sys.settrace(before)
        return self.count

    def _trace(self, *_):
        self.count += 1
        return self._trace


def assert_linear(work, size):
    work(size)  # Imports are not counted.
    assert Lines().run(work, 4 * size) < 5 * Lines().run(work, size)


def booleans(count):
    model = corehit.Model()
    return model, [model.boolean(f"x{number}") for number in range(count)]


def chain(step, length):
    model, bits = booleans(length)
    model.prefer(condition := reduce(step, bits))
    model.require(condition | bits[0])
    return model


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_a_chain_takes_linear_work_to_build_write_read_and_encode(step):
    assert_linear(lambda length: corehit.read(through_json(chain(step, length))), 50)


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_a_chain_may_be_deeper_than_the_stack(step):
    model = chain(step, sys.getrecursionlimit() + 100)
    copied = through_json(pickle.loads(pickle.dumps(copy.deepcopy(model))))
    assert corehit.read(copied).variable_count == corehit.read(model).variable_count


def test_a_deep_parity_is_solved_and_explained():
    model, bits = booleans(1200)
    model.require(reduce(STEPS["parity"], bits), "odd")
    model.require([~bit for bit in bits[1:]], "none but the first")
    model.minimise(sum(bits))
    assert corehit.solve(model, threads=1).upper_bound == 1
    model.require(~bits[0], "not the first")
    assert len(corehit.explain(model).conflict) == 3


def test_the_parity_of_thirty_bits_needs_one():
    model, bits = booleans(30)
    model.require(reduce(STEPS["parity"], bits))
    model.minimise(sum(bits))
    result = corehit.solve(model, threads=1)
    assert (result.status, result.upper_bound) == ("optimal", 1)


def test_a_sum_may_be_deep_and_use_itself_twice():
    model, bits = booleans(2000)
    model.minimise(reduce(lambda total, x: x - (3 * total - total - total) + 1, bits))
    values = {bit.name: number % 2 == 0 for number, bit in enumerate(bits)}
    result = corehit.solve(model, threads=1)
    assert (result.values, result.upper_bound) == (values, -999)


@pytest.mark.parametrize("step", [lambda e, x: e + 0, lambda e, x: e + x, lambda e, x: e + e - e])
@pytest.mark.parametrize("order", [list, reversed])
def test_a_sum_that_is_used_many_times_is_walked_once(step, order):
    def work(count):
        model, (x, y) = booleans(2)
        for total in order([*accumulate([x] * count, step)]):
            model.require(total + y >= 1)

    assert_linear(work, 150)
    _, (x, y) = booleans(2)
    total = reduce(step, [x] * 5000)
    first, second = (Lines().run(lambda: total + y >= 1) for _ in range(2))
    assert second < 5000 < first


def test_a_sum_keeps_its_value_when_it_is_shortened_or_pickled():
    model, bits = booleans(2000)
    model.require(bits)
    long = reduce(lambda total, n: 1 - (total - n * bits[n % 3]), range(400), bits[0])
    model.minimise(long), model.minimise(long)
    copied, total = pickle.loads(pickle.dumps((model, sum(bits) + 5)))
    copied.minimise(total)
    value = reduce(lambda total, n: 1 - (total - n), range(400), 1)
    assert corehit.solve(copied, threads=1).upper_bound == 2 * value + 2005


def test_a_condition_in_many_constraints_is_encoded_once():
    def work(count):
        model, bits = booleans(count)
        for shared in (corehit.all_of(bits), corehit.any_of(bits), sum(bits) >= 2):
            for bit in bits:
                model.require(bit.implies(shared))
                model.prefer(shared)
        corehit.read(through_json(model))

    assert_linear(work, 40)


def test_nested_negations_do_not_copy_their_operand():
    def work(depth):
        condition = reduce(lambda inner, _: {"not": inner}, range(depth), {"any": ["a"] * 500})
        document = {"variables": [{"name": "a"}], "constraints": [{"require": condition}]}
        corehit.read(corehit.Model.from_json(document))

    assert Lines().run(work, 98) < 2 * Lines().run(work, 0)


def test_reweighting_each_label_takes_linear_work():
    def work(count):
        model, bits = booleans(count)
        for bit in bits:
            model.prefer(bit, bit.name)
            model.set_weight(bit.name, 2)
        assert corehit.read(model).weights.tolist() == [2] * count

    assert_linear(work, 100)


def test_an_assumption_costs_the_same_whatever_the_domains():
    def lines(high):
        model = corehit.Model()
        model.integer("m", 0, high), model.integer("n", 0, high)
        editable = EditableModel(model)
        return Lines().run(lambda: editable.source(editable.literals({"n": 7})))

    assert lines(99_999) <= lines(9)


LARGE = {
    "clauses": lambda bits, integers: [a | b for a in bits for b in bits[:10]],
    "chain": lambda bits, integers: reduce(STEPS["parity"], bits),
    "count": lambda bits, integers: corehit.at_most(20, bits),
    "sum": lambda bits, integers: sum(integers) >= 150,
    "all-different": lambda bits, integers: corehit.all_different(integers),
    "table": lambda bits, integers: corehit.allowed(integers, [[n] * 30 for n in range(40)]),
}


@pytest.mark.parametrize("constraint", LARGE.values(), ids=LARGE)
def test_encoding_looks_for_cancellation_all_along(constraint):
    model, bits = booleans(300)
    model.require(constraint(bits, [model.integer(f"n{number}", 0, 40) for number in range(30)]))
    encoded(model, "clauses")
    lines, looks, context = Lines(), [0], Context()
    context.run(cancellation.set, SimpleNamespace(is_set=lambda: looks.append(lines.count)))
    total = lines.run(context.run, encoded, model, "clauses")
    assert max(np.diff([*looks, total])) < total / 5
    context.run(cancellation.set, SimpleNamespace(is_set=lambda: True))
    with pytest.raises(CancelledError):
        context.run(encoded, model, "clauses")
