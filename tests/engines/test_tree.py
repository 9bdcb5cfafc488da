"""The exact tree of the hitting-set engine, on formulas whose relaxation leaves a wide gap."""

import math
import random
import threading
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.ihs import subtree
from corehit.engines.ihs.resumption import SavedPaths
from corehit.ledger import checkpoint
from corehit.ledger.messages import Nogood
from corehit.oracles import simplex
from corehit.oracles.highs import Highs
from corehit.oracles.rows import Rows
from corehit.reasoning.linear_program import LinearProgram
from tests.formulas import Lists, dense_formula
from tests.ledgers import (
    Fuse,
    check_facts,
    ledger_of,
    run,
)

OPTIONS = Options(disable=("abstract_cores",))


def covering(seed, size, clauses):
    draw = random.Random(seed)
    hard = [draw.sample(range(1, size + 1), 4) for _ in range(clauses)]
    soft = [[-variable] for variable in range(1, size + 1)]
    return Lists(size, hard, soft, [draw.randint(50, 70) for _ in soft])


class Shifts(Fuse):
    """A schedule that changes its mind at every look."""

    def __init__(self, looks, ledger, most_cpus):
        super().__init__(looks)
        self.ledger, self.most_cpus, self.draw = ledger, most_cpus, random.Random(looks)

    def receive(self):
        self.ledger.cpus = self.draw.randint(1, self.most_cpus)
        return super().receive()


def search(ledger, looks=10**9, options=OPTIONS, most_cpus=1):
    simplex.warm_up()
    ledger.link = Shifts(looks, ledger, most_cpus)
    with (
        mock.patch.multiple(tuning, NOGOOD_WORK=-(10**9), SPLIT_WORK=-1, LOAD_TABLEAU_WORK=0),
        mock.patch.object(tuning, "RESTART_GRACE_WORK", math.inf),
    ):
        run("ihs", ledger, options)
    return ledger


@pytest.mark.parametrize(
    "off", [(), ("reduced_cost_fixing",), ("lazy_rows",), ("seeding",), ("tableau",)]
)
def test_it_proves_the_optimum_exactly_and_no_nogood_cuts_off_a_cheaper_solution(off):
    branchings = 0
    for seed in range(16):
        lists = covering(seed, 14, 50) if seed % 2 else dense_formula(seed, 9)
        options = replace(OPTIONS, disable=OPTIONS.disable + off)
        ledger = search(ledger_of(lists), options=options)
        assert (ledger.bounds.upper_bound, ledger.proof) == (lists.optimum(), "exact"), seed
        branchings += ledger.stats["branchings"]
        check_facts(ledger, seed)
    assert branchings > 30


@pytest.mark.parametrize("off", [(), ("seeding",), ("tableau",)])
def test_a_tree_that_is_split_over_threads_holds_the_optimum_and_true_bounds(off):
    options, splits = replace(OPTIONS, disable=OPTIONS.disable + off), 0
    for seed in range(16):
        lists = covering(seed, 16, 110)
        ledger = search(ledger_of(lists), options=options, most_cpus=4)
        assert (ledger.bounds.upper_bound, ledger.proof) == (lists.optimum(), "exact"), seed
        assert ledger.closed and not ledger.stats["branch_and_cuts"], seed
        splits += ledger.stats["tree_splits"]
        looks = 10**9 - ledger.link.looks
        early = search(ledger_of(lists), looks - 5, options, most_cpus=4)
        assert early.lower_bound <= ledger.upper_bound, seed
        check_facts(ledger, seed)
    assert splits >= 8
    assert not any(thread.name == "corehit-subtree" for thread in threading.enumerate())


@pytest.mark.parametrize("most_cpus", [1, 3])
def test_a_search_below_a_target_gives_true_bounds_and_shares_nothing_that_assumes_it(most_cpus):
    options = replace(OPTIONS, disable=(*OPTIONS.disable, "diving", "fractional_cores"))
    searches = 0
    for seed in range(10):
        lists = covering(seed, 16, 110)
        with mock.patch.multiple(
            tuning, DEEPENING_FIRST_TURN_WORK=30_000, DEEPENING_HOPELESS_SHARE=2
        ):
            ledger = search(ledger_of(lists), options=options, most_cpus=most_cpus)
        assert ledger.closed and ledger.bounds.upper_bound == lists.optimum(), seed
        check_facts(ledger, seed)
        searches += ledger.stats["deepening"]
    assert searches > 15


def test_a_subtree_that_cannot_be_copied_gives_nothing_away():
    honest = subtree.Subtree.give_away

    def give_away(self):
        before = self.lower_bound, len(self._nodes)
        try:
            return honest(self)
        finally:
            assert (self.lower_bound, len(self._nodes)) == before

    with (
        mock.patch.object(LinearProgram, "copy", side_effect=MemoryError),
        mock.patch.object(subtree.Subtree, "give_away", give_away),
        pytest.raises(MemoryError),
    ):
        search(ledger_of(covering(0, 32, 150)), most_cpus=4)


def test_a_fault_in_another_thread_is_not_lost():
    honest = subtree.Subtree.step

    def step(self):
        if threading.current_thread().name == "corehit-subtree":
            raise ZeroDivisionError
        honest(self)

    with mock.patch.object(subtree.Subtree, "step", step), pytest.raises(ZeroDivisionError):
        search(ledger_of(covering(0, 32, 150)), most_cpus=4)


def test_a_relaxation_that_lies_cannot_close_a_node():
    by_highs, by_tableau, draw = Highs.relax, simplex.relax, random.Random(0)

    def twisted(relaxation):
        if relaxation is None or draw.random() < 0.7:
            return relaxation
        inflated = replace(relaxation, duals=relaxation.duals * 3, cost=1e9, is_cut_off=True)
        return draw.choice([None, inflated])

    def lying_highs(*arguments, **keywords):
        return twisted(by_highs(*arguments, **keywords))

    def lying_tableau(*arguments):
        relaxation, tableau = by_tableau(*arguments)
        tableau.cells[tuple(map(draw.randrange, tableau.used[:2]))] = draw.choice([0, -9, np.nan])
        return twisted(relaxation), tableau

    with (
        mock.patch.object(Highs, "relax", lying_highs),
        mock.patch.object(simplex, "relax", lying_tableau),
    ):
        for seed in range(20):
            lists = covering(seed, 14, 50)
            assert search(ledger_of(lists)).bounds.upper_bound == lists.optimum(), seed


def test_a_checkpoint_leads_back_to_where_the_tree_stopped():
    lists = covering(0, 32, 150)
    options = replace(OPTIONS, disable=(*OPTIONS.disable, "fractional_cores"))
    whole = search(ledger_of(lists), options=options)
    first = search(ledger_of(lists), int(0.8 * (10**9 - whole.link.looks)), options)
    second = ledger_of(lists)
    for message in checkpoint.decode(second, checkpoint.encode(first, first.messages())):
        second.apply(message)
    assert any(isinstance(fact, Nogood) for fact in second.facts)
    assert search(second, options=options).upper_bound == whole.upper_bound and second.closed
    assert second.stats["branchings"] < whole.stats["branchings"] / 2


@pytest.mark.parametrize("engine", ["ihs", "mip"])
def test_a_search_repeats_and_counts_its_work(engine):
    def trace():
        ledger = run(engine, ledger_of(covering(3, 40, 200)), Options(disable=("minimisation",)))
        return ledger.work, ledger.facts, ledger.stats, ledger.incumbent.assignment.tolist()

    first = trace()
    assert first == trace() and first[0] > 100_000


def test_each_subtree_leaves_a_path():
    ledger = ledger_of(covering(0, 9, 1))
    program = LinearProgram(ledger, OPTIONS)
    decisions = [(7, 8, 9), (1, 2, 6), (-1, 4, 5, 6), (1, 3, 6)]  # The first two are outdated.
    paths = SavedPaths([Nogood(tuple(-term for term in path)) for path in decisions])

    def after(*columns):
        program.restrict(np.array(columns, np.int64))
        return paths.next_decision(program)

    assert [after(), after(1), after(1, 3), after(1, -3)] == [1, 3, 0, 0]
    assert [after(-1), after(-1, 4), after(-1, -5)] == [4, 5, 0]


def test_the_switches_stop_the_tree_and_its_nogoods():
    def stats(*off):
        options = replace(OPTIONS, disable=OPTIONS.disable + off)
        return search(ledger_of(covering(1, 20, 80)), options=options).stats

    assert stats()["nogoods"] and not stats("nogoods")["nogoods"]
    assert stats()["tableaux"] and not stats("tableau")["tableaux"]
    blind = "seeding", "cheap_hitting_sets"  # So that cores are left to find.
    with mock.patch.multiple(
        tuning, CUT_SHARE_AFTER_SUCCESS=np.inf, CUT_SHARE_AFTER_FAILURE=np.inf
    ):
        assert stats(*blind)["fractional_cores"]
        assert not stats(*blind, "fractional_cores")["fractional_cores"]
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
