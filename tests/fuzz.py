"""Engines against a known optimum, in this process: python -m tests.fuzz MINUTES.

Every fact is checked too: on small formulas, in every solution for which it claims to hold. The
engines take turns on one ledger, each cut off at random, so each starts from what the others left.
"""

import argparse
import contextlib
import random
import tempfile
import time
from collections import Counter as Tally
from pathlib import Path
from unittest import mock

from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF

import corehit
from corehit.base import tuning
from corehit.base.clauses import truth_table
from corehit.base.options import Options
from corehit.engines import ENGINES
from corehit.engines.bnb.learning import can_solve
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.oracles import simplex
from corehit.reasoning.bandit import Bandit
from corehit.solving.options import TECHNIQUES
from tests.certified import certify
from tests.formulas import Knapsack, dense_formula, random_formula
from tests.ledgers import Fuse, all_solutions, broken_facts, check_facts, ledger_of, run

LARGEST_BRUTE_FORCE = 16
LEAST_FIRINGS = 200

COUNTERS = {
    "minimisation": "minimised_literals",
    "seeding": "seeded_rows",
    "lazy_rows": "lazy_rows",
    "disjoint_cores": "disjoint_cores",
    "cheap_hitting_sets": "cheap_hitting_sets",
    "reduced_cost_fixing": "fixed_by_reduced_cost",
    "abstract_cores": "clusters",
    "rough_duals": "rough_duals",
    "exact_tree": "branchings",
    "tableau": "tableaux",
    "fractional_cores": "fractional_cores",
    "nogoods": "nogoods",
    **{name: name for name in ("clique_cuts", "zero_half_cuts", "gomory_cuts")},
    "diving": "dives",
    "deepening": "deepening",
    "stratification": "strata",
    "weight_aware_cores": "delayed_cores",
    "hardening": "hardened",
    "moving_on": "abandoned_calls",
    "at_most_ones": "at_most_ones",
    "replay": "replayed_cores",
    "backtracking": "bnb_nodes",
    "learning": "bnb_conflicts",
    "splitting": "splits",
    "varying_resolution": "coarse_resolutions",
    **{name: f"{name}_gains" for name in ENGINES["polosat"].techniques},
    "fresh_starts": "fresh_starts",
    "neighbourhoods": "better_neighbourhoods",
}
"""The key of `stats` that shows a technique at work."""


def reference_optimum(lists):
    if lists.nv <= LARGEST_BRUTE_FORCE:
        return lists.optimum()
    wcnf = WCNF()
    wcnf.extend(lists.hard)
    wcnf.nv = lists.nv
    weighted = list(zip(lists.soft, lists.wght, strict=True))
    for clause, weight in weighted:
        if clause:
            wcnf.append(clause, weight=weight)
    with RC2Stratified(wcnf, adapt=True, exhaust=True, minz=True) as rc2:
        always_paid = sum(weight for clause, weight in weighted if not clause)
        return None if rc2.compute() is None else rc2.cost + always_paid


class Backwards(Bandit):
    """The last arms go first, while there is still something to gain."""

    def __init__(self, count):
        super().__init__(count)
        self.last = count - 1

    def choose(self):
        return self.last - super().choose()

    def reward(self, arm, *outcome):
        super().reward(self.last - arm, *outcome)


@contextlib.contextmanager
def eager():
    """Small formulas never wait long enough for the costly techniques."""
    simplex.warm_up()
    tuned = mock.patch.multiple(
        tuning,
        ABSTRACTION_CORES=0.5,
        FIRST_CLUSTER_LITERALS=4,
        BNB_SLICE_WORK=3000,
        LINEAR_MAX_CLAUSES=0,
        EAGER_SEEDS_PER_COLUMN=0,
        FIRST_LP_STEPS=1,
        CUT_SHARE_AFTER_FAILURE=1,
        LP_COMPACTION_SHARE=2,
        TABLEAU_SPARE_ROWS=2,
        GLUCOSE_CONFLICTS=5,
        PATIENCE_CONFLICTS=1,
        KEPT_CORE_TERMS=60,
        ROUND_IDLE_WORK=0,
        NOGOOD_WORK=-(10**9),
        SPLIT_WORK=-1,
        LOAD_TABLEAU_WORK=0,
        FIRST_CUTS_WORK=1,
        SLOW_LP_WORK=0,
        DEEPENING_FIRST_TURN_WORK=20_000,
        DEEPENING_HOPELESS_SHARE=2,
    )
    with tuned, mock.patch("corehit.engines.polosat.search.Bandit", Backwards):
        yield


@mock.patch.multiple(tuning, POLOSAT_SLICE_WORK=3000, LOCAL_SLICE_WORK=3000)
def relay(seed, ledger):
    """Each engine's ledger. The last is closed."""
    draw, ledgers = random.Random(seed), [ledger]
    engines = [*ENGINES, "ihs", "ihs", "oll"]  # These have the most techniques.
    turns = [(draw.choice(engines), draw.choice([2, 5, 20, 100])) for _ in range(3)]
    for engine, looks in [*turns, ("oll", 10**9)]:
        options = Options(
            sat_solver=draw.choice(["cadical", "glucose", "minisat", None]),
            disable=tuple(name for name in TECHNIQUES if draw.random() < 0.15),
            seed=seed,
        )
        ledger.cpus = draw.randint(1, 3)
        ledger.link = Fuse(min(looks, 3) if engine == "lns" else looks)
        with eager() if draw.random() < 0.6 else contextlib.nullcontext():
            if run(engine, ledger, options).closed:
                break
        saved = checkpoint.encode(ledger, ledger.messages())
        ledgers.append(ledger := Ledger(ledger.problem, ledger.original, ledger.is_reusable))
        for message in checkpoint.decode(ledger, saved):
            ledger.apply(message)
    return ledgers


@mock.patch.multiple(tuning, SIMPLIFIER_MIN_LITERALS=0, SIMPLIFIER_MIN_SHARE=-1)
def check_relay(seed, size=None):
    """Returns the counters of all the engines that ran."""
    lists = random_formula(seed, size)
    ledgers = relay(seed, ledger_of(lists, simplify=seed % 4 == 1, is_reusable=seed % 4 == 2))
    last, optimum = ledgers[-1], reference_optimum(lists)
    result = last.result()
    assert result.status == ("infeasible" if optimum is None else "optimal"), seed
    assert result.upper_bound == optimum, seed
    if optimum is not None:
        assert lists.cost(result.assignment) == optimum, seed
        is_small = lists.nv <= LARGEST_BRUTE_FORCE
        truth = all_solutions(last) if is_small else truth_table(last.incumbent.assignment)
        for ledger in ledgers:
            assert broken_facts(last.problem, ledger.facts, truth) == [], seed
    return sum((Tally(ledger.stats) for ledger in ledgers), Tally())


def check_knapsack_relay(seed):
    knapsack = Knapsack.drawn(seed, items=9)
    ledgers = relay(seed, ledger_of(knapsack.file(), is_reusable=seed % 2 == 1))
    assert ledgers[-1].bounds.upper_bound == knapsack.optimum(), seed
    truth = all_solutions(ledgers[-1])
    for ledger in ledgers:
        assert broken_facts(ledger.problem, ledger.facts, truth) == [], seed


def check_knapsack(seed, **options):
    """Through `corehit.solve`, against a dynamic program."""
    knapsack = Knapsack.drawn(seed)
    result = corehit.solve(knapsack.file(), time_limit=60, **options)
    expected = "optimal", "exact", knapsack.optimum()
    assert (result.status, result.proof, result.upper_bound) == expected, seed


def check_branch_and_bound(seed):
    """Either search or both, alone on a ledger, against brute force."""
    draw = random.Random(seed)
    lists = draw.choice([random_formula, dense_formula])(seed, draw.randint(8, LARGEST_BRUTE_FORCE))
    ledger = ledger_of(lists)
    off = [name for name in TECHNIQUES if draw.random() < 0.15]
    ledger.cpus = draw.randint(1, 3)
    with mock.patch.object(tuning, "BNB_SLICE_WORK", 500):
        run("bnb", ledger, Options(disable=(*off, draw.choice(["learning", "backtracking"]))))
    if can_solve(ledger.problem):
        assert ledger.closed, seed
        assert ledger.bounds.upper_bound == lists.optimum(), seed
    if ledger.facts:
        check_facts(ledger, seed)
    return ledger.stats


def check_certificates(first_seed, deadline):
    stats, seed = Tally(), first_seed
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < deadline:
            with eager() if seed % 4 else contextlib.nullcontext():
                stats.update(name for name, n in certify(seed, Path(folder)).stats.items() if n)
            seed += 1
    print(f"{seed - first_seed} certificates hold.", dict(sorted(stats.items())))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", type=float)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--bnb", action="store_true", help="only branch and bound")
    parser.add_argument("--certificates", action="store_true", help="only certified solves")
    arguments = parser.parse_args()
    if arguments.certificates:
        check_certificates(arguments.seed, time.monotonic() + 60 * arguments.minutes)
        return
    stats, seed, deadline = Tally(), arguments.seed, time.monotonic() + 60 * arguments.minutes
    while time.monotonic() < deadline:
        size = random.Random(seed).choice([None, 16, 24, 36])
        stats.update(check_branch_and_bound(seed) if arguments.bnb else check_relay(seed, size))
        if seed % 10 == 0 and not arguments.bnb:
            check_knapsack_relay(seed)
            check_knapsack(seed, engine="mip", threads=1)
        seed += 1
    print(f"{seed - arguments.seed} formulas agree.", dict(sorted(stats.items())))
    of_bnb = [COUNTERS[name] for name in ("backtracking", "learning", "splitting")]
    wanted = of_bnb if arguments.bnb else [*COUNTERS.values(), "tree_splits"]
    rare = [counter for counter in wanted if stats[counter] < LEAST_FIRINGS]
    assert not rare, f"fired fewer than {LEAST_FIRINGS} times, so run it for longer: {rare}"


if __name__ == "__main__":
    main()
