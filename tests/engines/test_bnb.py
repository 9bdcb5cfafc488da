"""Both searches of branch and bound, each alone and together, against brute force."""

import io
import itertools
import random
from unittest import mock

import numpy as np
import pytest

from benchmarks import ladders
from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.bnb.backtracking import Backtracking
from corehit.engines.bnb.learning import Learning, can_solve
from corehit.ledger.messages import Core
from tests.bounds_checks import run_with_bounds_checks
from tests.formulas import Lists, dense_formula, random_formula
from tests.ledgers import (
    check_facts,
    ledger_of,
    run,
)

SWITCHES = [
    "look_ahead",
    "reactive_look_ahead",
    "failed_literals",
    "max_sat_resolution",
    "at_most_ones",
    "symmetry",
]
ALONE = {"backtracking": ("learning",), "learning": ("backtracking",)}


def searched(formula, *disabled):
    ledger = ledger_of(formula)
    run("bnb", ledger, Options(disable=disabled))
    return ledger


def check_against_brute_force(seeds, *disabled):
    for seed in seeds:
        for lists in (random_formula(seed), dense_formula(seed)):
            ledger = searched(lists, *disabled)
            if can_solve(ledger.problem):
                assert ledger.closed, seed
                assert ledger.bounds.upper_bound == lists.optimum(), seed


@pytest.mark.parametrize("switch", [None, *SWITCHES])
@pytest.mark.parametrize("search", ALONE)
def test_a_search_agrees_with_brute_force_whatever_is_off(search, switch):
    first = 1000 * [None, *SWITCHES].index(switch)
    seeds = range(first, first + (15 if switch else 80))
    check_against_brute_force(seeds, *ALONE[search], *filter(None, [switch]))


def test_the_searches_agree_with_each_other_on_larger_formulas():
    for seed in range(20):
        lists = dense_formula(seed, size=24)
        one, other = (searched(lists, *off) for off in ALONE.values())
        assert one.bounds == other.bounds, seed


def test_bounds_and_facts_are_true_after_every_short_slice():
    """The ledger itself refuses a model below a bound that was published."""
    facts = 0
    with mock.patch.object(tuning, "BNB_SLICE_WORK", 500):
        for seed in range(40):
            lists = dense_formula(seed)
            ledger = ledger_of(lists)
            searches = [kind(ledger, Options()) for kind in (Backtracking, Learning)]
            for turn in itertools.takewhile(
                lambda _, ledger=ledger: not ledger.closed, itertools.count()
            ):
                searches[turn % 4 > 0].advance()
            assert ledger.bounds.upper_bound == lists.optimum(), seed
            check_facts(ledger, seed)
            facts += len(ledger.facts)
    assert facts


def test_resolution_keeps_the_cost_of_every_assignment():
    """A leaf's bound is the rewritten formula's value, which the ledger costs independently."""
    with mock.patch.object(tuning, "BNB_SLICE_WORK", 1):
        for seed in range(20):
            ledger = ledger_of(dense_formula(seed, size=18))
            search = Backtracking(ledger, Options())
            node = search.subtrees[0].node
            while not ledger.closed:
                search.advance()
                assert node.upper_bound == ledger.upper_bound, seed


def test_a_tree_that_is_split_at_any_node_still_holds_the_optimum():
    splits = 0
    with mock.patch.object(tuning, "BNB_SLICE_WORK", 1):
        for seed in range(60):
            lists, draw = dense_formula(seed), random.Random(seed)
            ledger = ledger_of(lists)
            search = Backtracking(ledger, Options(disable=tuple(draw.sample(SWITCHES, 2))))
            while not ledger.closed:
                ledger.cpus = draw.randint(1, 4)
                search.advance()
            assert ledger.bounds.upper_bound == lists.optimum(), seed
            splits += ledger.stats["splits"]
    assert splits > 100


@pytest.mark.parametrize("search", ALONE)
def test_a_fixed_literal_from_the_ledger_is_obeyed(search):
    ledger = ledger_of(Lists(3, [[1, 2, 3]], [[-1], [-2], [-3]], [2, 3, 4]))
    ledger.share(Core((-1,)))  # Untrue, so that its effect shows.
    run("bnb", ledger, Options(disable=ALONE[search]))
    assert ledger.upper_bound == 3


def test_learning_goes_on_when_its_clauses_fill_the_arena():
    lists = dense_formula(4, size=24)
    expected = searched(lists, "learning").bounds
    with mock.patch.object(tuning, "LEMMA_MIN_LITERALS", 0):
        ledger = ledger_of(lists)
        search = Learning(ledger, Options())
        while not ledger.closed:
            search.advance()
    status = search.state.status
    assert ledger.bounds == expected
    assert status.reductions > 1 + status.conflicts // tuning.REDUCTION_CONFLICTS


def rung(generate, size):
    text = "\n".join([*generate(random.Random(0), size), ""])
    return io.BytesIO(text.encode())


@pytest.mark.parametrize(
    ("switch", "generate", "size"),
    [
        ("look_ahead", ladders.max_3_sat, 30),
        ("failed_literals", ladders.max_3_sat, 40),
        ("max_sat_resolution", ladders.max_2_sat, 60),
        ("at_most_ones", ladders.clique, 80),
        ("symmetry", ladders.max_cut, 50),
    ],
)
def test_a_technique_shrinks_the_tree(switch, generate, size):
    best = searched(rung(generate, size), "learning").incumbent

    def nodes(*disabled):
        ledger = ledger_of(rung(generate, size))
        ledger.apply(best)
        run("bnb", ledger, Options(disable=("learning", *disabled)))
        return ledger.stats["bnb_nodes"]

    assert 1.3 * nodes() < nodes(switch)


@pytest.mark.parametrize("cores", [1, 3])
def test_the_estimate_of_progress_only_grows_and_ends_at_one(cores):
    ledger = ledger_of(rung(ladders.max_3_sat, 45))
    ledger.cpus = cores
    search, shares = Backtracking(ledger, Options()), []
    while not ledger.closed:
        search.advance()
        shares.append(ledger.explored)
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert np.isclose(shares[-1], 1)


def test_weights_beyond_its_arithmetic_are_left_to_other_engines():
    ledger = searched(Lists(2, [[1, 2]], [[-1], [-2]], [2**63 - 1, 2**63 - 2]))
    assert not can_solve(ledger.problem)
    assert ledger.status == "unknown"


def test_the_kernels_stay_inside_their_arrays():
    script = (
        "from tests.engines import test_bnb as tests\n"
        "for off in tests.ALONE.values():\n"
        "    tests.check_against_brute_force(range(25), *off)\n"
        "tests.searched(tests.rung(tests.ladders.clique, 96))\n"
        "tests.test_learning_goes_on_when_its_clauses_fill_the_arena()\n"
    )
    run_with_bounds_checks(script)
