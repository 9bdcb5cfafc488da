"""The engines that improve a model, and their parts."""

import random
from itertools import product
from unittest import mock

import numpy as np
import pytest

from corehit.base import tuning
from corehit.base.options import Options
from corehit.encodings import modulo_totalizer
from corehit.engines.lns.regions import Regions
from corehit.oracles.sat import SatSolver
from corehit.reasoning.sat_oracle import SatOracle
from tests.formulas import random_formula
from tests.ledgers import (
    Fuse,
    ledger_of,
    run,
)


def with_first_model(seed, size=None):
    lists = random_formula(seed, size)
    ledger = ledger_of(lists)
    list(SatOracle(ledger, Options()).find_first_model())
    return lists, ledger


@pytest.mark.parametrize("budget", [0, 300, 10**6])
def test_a_radix_sum_allows_just_the_sums_up_to_its_limit(budget):
    for seed in range(25):
        draw = random.Random(seed)
        heaviest = draw.choice([1, 5, 100, 2**60])
        weights = {v * draw.choice([1, -1]): draw.randint(0, heaviest) for v in range(1, 7)}
        most = draw.randint(0, sum(weights.values()))
        solver = SatSolver(None, 6)
        with mock.patch.object(tuning, "MODULO_TOTALIZER_CLAUSES", budget):
            total = modulo_totalizer.ModuloTotalizer(solver, weights, most)
        for signs in product([1, -1], repeat=6):
            true = [sign * literal for sign, literal in zip(signs, weights, strict=True)]
            paid = sum(weights.get(literal, 0) for literal in true)
            for limit in {min(most, paid), min(most, paid - 1), most}:
                assert solver.solve([*true, total.at_most(limit)], 1000) == (paid <= limit), seed


@pytest.mark.parametrize("disable", [(), ("varying_resolution",)])
def test_model_improving_search_proves_the_optimum(disable):
    for seed in range(60):
        lists, ledger = with_first_model(seed)
        run("lsu", ledger, Options(disable=disable))
        assert ledger.closed, seed
        assert ledger.bounds.upper_bound == lists.optimum(), seed


def test_model_improving_search_leaves_an_encoding_past_its_bound_to_others():
    _, ledger = with_first_model(4)
    with mock.patch.object(tuning, "MODULO_TOTALIZER_MAX_CLAUSES", 1):
        run("lsu", ledger, Options())
    assert ledger.status == "feasible"


def test_a_region_has_the_costs_of_the_whole_up_to_a_constant():
    checked = 0
    for seed in range(40):
        _, ledger = with_first_model(seed, size=16)
        if ledger.closed:
            continue
        problem, solution = ledger.problem, ledger.incumbent.assignment
        regions = Regions(problem, seed)
        region = regions.around(np.arange(len(problem.objective)), 5)
        part, differences = regions.formula(region, solution), set()
        for values in product([False, True], repeat=len(region)):
            whole, own = solution.copy(), np.array([False, *values])
            whole[region] = values
            assert len(part.violated_hard(own)) == len(ledger.formula.violated_hard(whole)), seed
            differences.add(problem.solution(whole).cost - part.cost(own))
        assert len(differences) == 1, seed
        checked += 1
    assert checked > 20


def test_neighbourhoods_improve_a_first_model_and_share_nothing_else():
    improved = 0
    for seed in range(15):
        _, ledger = with_first_model(seed, size=24)
        first, ledger.link = ledger.upper_bound, Fuse(2)
        run("lns", ledger)
        improved += ledger.upper_bound < first
        assert ledger.facts == []
        assert ledger.lower_bound == 0 or ledger.incumbent is None
    assert improved >= 5
