"""The exact tree of the hitting-set engine, on formulas whose relaxation leaves a wide gap."""

import contextlib
import random
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

import corehit
from corehit.engines import ihs
from corehit.engines.ihs import subtree
from corehit.options import Options
from corehit.oracles.highs import Highs
from corehit.oracles.rows import Rows
from corehit.problem import Problem
from corehit.search import checkpoint
from corehit.search.ledger import Ledger
from corehit.search.messages import Nogood
from tests.formulas import Lists, dense_formula
from tests.fuzz import CutOffError, Fuse, broken_facts

OPTIONS = Options(disable=("abstract_cores",))


def covering(seed, size, clauses):
    draw = random.Random(seed)
    hard = [draw.sample(range(1, size + 1), 4) for _ in range(clauses)]
    soft = [[-variable] for variable in range(1, size + 1)]
    return Lists(size, hard, soft, [draw.randint(50, 70) for _ in soft])


def search(ledger, looks=10**9, options=OPTIONS):
    ledger.link = Fuse(looks)
    with contextlib.suppress(CutOffError), mock.patch.object(subtree, "WORTH_SHARING", -1):
        ihs.search(ledger, options)
    return ledger


def new_ledger(lists):
    return Ledger(Problem.normalise(corehit.read(lists)))


@pytest.mark.parametrize("off", [(), ("reduced_cost_fixing",), ("lazy_rows",), ("seeding",)])
def test_it_proves_the_optimum_exactly_and_no_nogood_cuts_off_a_cheaper_solution(off):
    branchings = 0
    for seed in range(16):
        lists = covering(seed, 14, 50) if seed % 2 else dense_formula(seed, 9)
        options = replace(OPTIONS, disable=OPTIONS.disable + off)
        ledger = search(new_ledger(lists), options=options)
        assert (ledger.bounds.upper_bound, ledger.proof) == (lists.optimum(), "exact"), seed
        branchings += ledger.stats["branchings"]
        early = search(new_ledger(lists), 10 + seed, options)
        if ledger.upper_bound < early.upper_bound:
            assert broken_facts(early.facts, ledger.model.solution) == [], seed
    assert branchings > 30


def test_a_relaxation_that_lies_cannot_close_a_node():
    honest, draw = Highs.relax, random.Random(0)

    def lying(self, *arguments, **keywords):
        relaxation = honest(self, *arguments, **keywords)
        if relaxation is None or draw.random() < 0.7:
            return relaxation
        inflated = replace(relaxation, duals=relaxation.duals * 3, cost=1e9, is_cut_off=True)
        return draw.choice([None, inflated])

    with mock.patch.object(Highs, "relax", lying):
        for seed in range(20):
            lists = covering(seed, 14, 50)
            assert search(new_ledger(lists)).bounds.upper_bound == lists.optimum(), seed


def test_a_checkpoint_leads_back_to_where_the_tree_stopped():
    lists = covering(0, 32, 150)
    fuse = (whole := search(new_ledger(lists))).link
    first = search(new_ledger(lists), looks=int(0.8 * (10**9 - fuse.looks)))
    second = new_ledger(lists)
    for message in checkpoint.decode(
        second.problem, checkpoint.encode(first.problem, first.messages())
    ):
        second.apply(message)
    assert any(isinstance(fact, Nogood) for fact in second.facts)
    assert search(second).upper_bound == whole.upper_bound and second.closed
    assert second.stats["branchings"] < whole.stats["branchings"] / 2


def test_the_switches_stop_the_tree_and_its_nogoods():
    def stats(*off):
        options = replace(OPTIONS, disable=OPTIONS.disable + off)
        return search(new_ledger(covering(1, 20, 80)), options=options).stats

    assert stats()["nogoods"] and not stats("nogoods")["nogoods"]
    assert stats("exact_tree")["branch_and_cuts"] and not stats("exact_tree")["branchings"]


def test_rows_within_bounds_have_the_same_points():
    draw = np.random.default_rng(0)
    points = (np.arange(64)[:, None] >> np.arange(6)) & 1
    for _ in range(200):
        columns = np.concatenate([draw.permutation(6)[:3] for _ in range(3)])
        rows = Rows(np.arange(4) * 3, columns, draw.integers(-3, 4, 9), draw.integers(-3, 3, 3))
        lower, upper = np.sort(draw.integers(0, 2, (2, 6)), axis=0)
        smaller = rows.within(lower, upper)
        assert (lower < upper)[smaller.columns].all()
        for point in points[((lower <= points) & (points <= upper)).all(axis=1)]:
            assert all(rows.sums(point) >= rows.least) == all(smaller.sums(point) >= smaller.least)
