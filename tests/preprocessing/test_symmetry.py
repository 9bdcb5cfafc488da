"""Symmetry breaking keeps the optimum, and maps every model to one that it keeps."""

import random
from itertools import pairwise

import pytest

import corehit
from corehit.base import tuning
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.preprocessing import STEPS, preprocess
from tests.formulas import colouring
from tests.ledgers import all_solutions, ledger_of, run

ALONE = Options(disable=tuple(set(STEPS) - {"symmetry_breaking"}))


@pytest.fixture(autouse=True)
def break_all(monkeypatch):
    monkeypatch.setattr(tuning, "SYMMETRY_MIN_LITERALS", 1)


def nearly_symmetric(seed):
    draw = random.Random(seed)
    lists = colouring(seed, vertices=3, colours=draw.randint(2, 4))
    uses = [-clause[0] for clause in lists.soft]
    chain = [[low, -high] for low, high in pairwise(uses)]
    lists.hard += draw.choice([[], chain, chain, chain[1:], [[-a, -b] for a, b in chain]])
    change = draw.randrange(8)
    if change == 0:
        lists.wght[-1] += 1
    elif change == 1:
        lists.hard.pop(draw.randrange(len(lists.hard)))
    elif change == 2:
        lists.hard.append([draw.choice([1, -1]) * draw.randint(1, lists.nv)])
    return lists


def test_the_optimum_stays_and_each_model_maps_to_one_of_the_same_cost():
    broken = 0
    for seed in range(150):
        lists = nearly_symmetric(seed)
        ledger = Ledger(*preprocess(corehit.read(lists), ALONE))
        broken += "symmetries" in ledger.original.stats
        models = all_solutions(ledger_of(lists)).T[:, : lists.nv + 1]
        for model in models[:: 1 + len(models) // 20]:
            solution = ledger.solution_from(model)
            assert ledger.problem.is_satisfied_by(solution.assignment), seed
            assert ledger.original.in_users_units(solution.cost) == ledger.formula.cost(model), seed
        result = run("oll", ledger).result()
        assert result.upper_bound == lists.optimum(), seed
        assert not result.assignment or lists.cost(result.assignment) == result.upper_bound, seed
    assert 40 < broken < 120


def test_it_proves_what_would_take_a_pigeonhole_refutation():
    lists = colouring(0, vertices=16, colours=18, density=1)
    result = corehit.solve(lists, engine="oll", work_limit=10**8)
    assert (result.status, result.upper_bound, result.stats["symmetries"]) == ("optimal", 16, 17)


def test_enumeration_still_gives_every_solution():
    lists = colouring(0, vertices=3, colours=3, density=1)
    assert len(list(corehit.alternatives(lists, count=100))) == 6


def test_a_models_warm_start_comes_back_as_it_was_given():
    model = corehit.Model()
    uses = [model.boolean(f"use {colour}") for colour in range(3)]
    takes = [[model.boolean(f"{vertex} {colour}") for colour in range(3)] for vertex in range(2)]
    for row in takes:
        model.require(corehit.any_of(each & use for each, use in zip(row, uses, strict=True)))
    for colour, use in enumerate(uses):
        model.require(~takes[0][colour] | ~takes[1][colour])
        model.prefer(~use)
    start = {f"{vertex} {colour}": colour == 2 - vertex for vertex in (0, 1) for colour in range(3)}
    start |= {f"use {colour}": colour > 0 for colour in range(3)}
    events = []
    assert "symmetries" in corehit.solve(model).stats
    assert corehit.solve(model, warm_start=start, on_progress=events.append).values == start
    assert events[0].engine == "warm_start"
