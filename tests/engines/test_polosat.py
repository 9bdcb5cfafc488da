"""SAT-based local search: every strategy keeps a model, and knows its cost."""

from unittest import mock

import pytest

import corehit
from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines import ENGINES
from corehit.engines.polosat import search
from corehit.engines.polosat.strategies import STRATEGIES
from tests.formulas import Lists, at_least, random_formula
from tests.ledgers import Fuse, ledger_of, run


def searched(lists, slices, **options):
    """Its ledger checks each model against the formula."""
    ledger = ledger_of(lists)
    ledger.link = Fuse(slices)
    with mock.patch.object(tuning, "POLOSAT_SLICE_WORK", 20_000):
        return run("polosat", ledger, Options(**options))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_strategy_alone_finds_most_optima_and_claims_none(strategy):
    found = feasible = 0
    with (
        mock.patch.object(search, "STRATEGIES", [strategy]),
        mock.patch.multiple(tuning, LEMMA_MIN_LITERALS=0, OFFER_SHARE=1e9),
    ):
        for seed in range(40):
            lists = random_formula(seed)
            ledger, optimum = searched(lists, 10, seed=seed), lists.optimum()
            assert ledger.facts == []
            assert (ledger.status == "infeasible") == (optimum is None), seed
            if optimum is not None:
                assert ledger.lower_bound == 0
                assert (
                    lists.cost(ledger.result().assignment) == ledger.bounds.upper_bound >= optimum
                )
                feasible += 1
                found += ledger.bounds.upper_bound == optimum
    assert found > 0.7 * feasible > 10


def test_a_switch_stops_its_strategies():
    def gains(**options):
        stats = [searched(random_formula(seed, 30), 30, **options).stats for seed in range(10)]
        return {name for each in stats for name in each if name.endswith("_gains") and each[name]}

    techniques = set(ENGINES["polosat"].techniques)
    for name in techniques:
        assert gains(disable=tuple(techniques - {name})) == {f"{name}_gains"}


def test_a_local_repair_does_not_assign_the_rest_of_the_formula():
    def work_per_move(size):
        hard = [[v, v + 1, v + 2] for v in range(1, 3 * size, 3)]
        lists = Lists(3 * size, hard, [[-v] for v in range(1, 3 * size + 1)], [1] * 3 * size)
        with mock.patch.object(search, "STRATEGIES", STRATEGIES[:1]):
            ledger = searched(lists, 20)
        return ledger.work / ledger.stats["polosat_accepted"]

    assert work_per_move(10_000) < 2 * work_per_move(100)


def test_it_gives_the_first_model_of_a_large_formula():
    lists, events = at_least(10, 1100), []
    assert len(lists.hard) > tuning.LARGE_CLAUSES
    corehit.solve(lists, on_progress=events.append, threads=1, target=1100)
    assert events[0].engine == "polosat"
