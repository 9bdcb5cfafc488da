"""The clique search, against brute force."""

import random
from itertools import combinations
from unittest import mock

import pytest

import corehit
from corehit.base import tuning
from corehit.base.options import Options
from tests.formulas import Lists, random_formula, weights
from tests.ledgers import ledger_of, run


def conflicts(seed, size, density=None):
    draw = random.Random(seed)
    costly = [draw.choice([-1, 1]) * variable for variable in range(1, size + 1)]
    density = density or draw.random()
    hard = [list(pair) for pair in combinations(costly, 2) if draw.random() < density]
    hard += [[literal] * draw.randint(1, 2) for literal in costly if draw.random() < 0.05]
    return Lists(size, hard, [[-literal] for literal in costly], weights(draw, size))


def solved(lists, cpus):
    ledger = ledger_of(lists)
    ledger.cpus = cpus
    with mock.patch.object(tuning, "CLIQUE_SLICE_WORK", 20 * lists.nv):
        return run("clique", ledger, Options(seed=cpus)).result()


@pytest.mark.parametrize("cpus", [1, 3])
def test_it_proves_the_optimum(cpus):
    proved = 0
    for seed in range(150):
        lists = conflicts(seed, 1 + seed % 13)
        if (result := solved(lists, cpus)).status != "unknown":  # It leaves huge weights alone.
            assert result.lower_bound == lists.cost(result.assignment) == lists.optimum(), seed
            proved += 1
    assert proved > 100


def test_it_finds_a_heavy_clique_that_is_hidden_among_several_words_of_vertices():
    draw = random.Random(0)
    hidden = set(draw.sample(range(1, 301), 25))
    pairs = (pair for pair in combinations(range(1, 301), 2) if not hidden.issuperset(pair))
    hard = [[-one, -other] for one, other in pairs if draw.random() < 0.5]
    costs = [draw.randint(8, 10) for _ in range(300)]
    result = solved(Lists(300, hard, [[vertex] for vertex in range(1, 301)], costs), 2)
    assert result.status == "optimal"
    assert {literal for literal in result.assignment if literal > 0} == hidden


def test_another_engine_stands_in_on_other_formulas():
    for seed in range(10):
        lists = random_formula(seed)
        assert corehit.solve(lists, engine="clique").upper_bound == lists.optimum(), seed
