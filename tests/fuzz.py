"""Engines against a known optimum, in this process: python -m tests.fuzz MINUTES.

Every fact is checked too, not only the answer. The engines take turns on one ledger, each cut off
at random, so each also starts from what the others left.
"""

import argparse
import contextlib
import random
import time
from collections import Counter as Tally
from unittest import mock

from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF

import corehit
from corehit.base.clauses import truth_table
from corehit.base.options import Options
from corehit.engines import ENGINES, TECHNIQUES
from corehit.engines.bnb import backtracking
from corehit.engines.ihs import abstraction, hitting_sets, optimal_sets, subtree
from corehit.engines.lns import bit_by_bit
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Counter, Output, is_literal
from corehit.ledger.problem import Problem
from corehit.oracles import simplex
from corehit.reasoning import linear_program as program
from corehit.reasoning import sat_oracle as oracle
from corehit.warmup import load_engine
from tests.formulas import dense_formula, random_formula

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
    "stratification": "strata",
    "delayed_relaxation": "delayed_cores",
    "hardening": "hardened",
    "at_most_ones": "at_most_ones",
    "replay": "replayed_cores",
    "backtracking": "bnb_nodes",
    "learning": "bnb_conflicts",
    "splitting": "splits",
    "varying_resolution": "coarse_resolutions",
    "bit_by_bit": "bits_flipped",
    "neighbourhoods": "better_neighbourhoods",
}
"""The key of `stats` that shows a technique at work."""


class CutOffError(Exception):
    pass


class Fuse:
    """A link that ends an engine after so many looks at the ledger."""

    def __init__(self, looks):
        self.looks = looks

    def send(self, message):
        pass

    def receive(self):
        self.looks -= 1
        if self.looks < 0:
            raise CutOffError
        return ()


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


def broken_facts(facts, solution):
    truth, inputs = truth_table(solution), {}

    def holds(term):
        if is_literal(term):
            return bool(truth[term])
        counter, at_least = Output.of(term)
        return (inputs[counter] >= at_least) == (term > 0)

    broken = []
    for fact in facts:
        if isinstance(fact, Counter):
            inputs[fact.key] = sum(map(holds, fact.inputs))
        elif sum(map(holds, fact.terms)) < fact.count:
            broken.append(fact)
    return broken


def eager():
    """Small formulas never wait long enough for the costly techniques."""
    stack = contextlib.ExitStack()
    simplex.warm_up()
    for module, name, value in [
        (abstraction, "STALLED_CORES", 0.5),
        (abstraction, "FIRST_SIZE", 4),
        (backtracking, "SLICE", 3000),
        (corehit.ledger.problem, "MOST_ROWS", 0),
        (hitting_sets, "TALL", 0),
        (hitting_sets, "FIRST_STEPS", 1),
        (optimal_sets, "FRUITLESS_SHARE", 1),
        (program, "WORTH_COMPACTING", 2),
        (simplex, "ROOM", 2),
        (subtree, "WORTH_SHARING", -1),
        (subtree, "WORTH_SPLITTING", -1),
        (oracle, "HAND_OVER", 5),
    ]:
        stack.enter_context(mock.patch.object(module, name, value))
    return stack


@mock.patch.object(bit_by_bit, "SECONDS", 0.001)
def check_relay(seed, size=None):
    """Returns the counters of all the engines that ran."""
    draw = random.Random(seed)
    lists = random_formula(seed, size)
    problem = Problem.normalise(corehit.read(lists))
    ledger, stats, history = Ledger(problem), Tally(), []
    engines = [*ENGINES, "ihs", "ihs", "oll"]  # These have the most techniques.
    turns = [(draw.choice(engines), draw.choice([2, 5, 20, 100])) for _ in range(3)]
    for engine, looks in [*turns, ("oll", 10**9)]:
        options = Options(
            sat_solver=draw.choice(["cadical", "glucose", None]),
            disable=tuple(name for name in TECHNIQUES if draw.random() < 0.15),
            exact=draw.random() < 0.2,
            seed=seed,
        )
        ledger.cores = draw.randint(1, 3)
        ledger.link = Fuse(min(looks, 3) if engine in ("local", "lns") else looks)
        with eager() if draw.random() < 0.6 else contextlib.nullcontext():  # noqa: SIM117
            with contextlib.suppress(CutOffError):
                load_engine(engine).search(ledger, options)
        stats.update(ledger.stats)
        history.append((ledger.upper_bound, ledger.facts))
        if ledger.closed:
            break
        saved, ledger = checkpoint.encode(problem, ledger.messages()), Ledger(problem)
        for message in checkpoint.decode(problem, saved):
            ledger.apply(message)

    result, optimum = ledger.result(), reference_optimum(lists)
    assert result.status == ("infeasible" if optimum is None else "optimal"), seed
    assert result.upper_bound == optimum, seed
    if optimum is not None:
        assert lists.cost(result.assignment) == optimum, seed
        for upper_bound, facts in history:
            if ledger.upper_bound < upper_bound:
                assert broken_facts(facts, ledger.model.solution) == [], seed
    return stats


def check_branch_and_bound(seed):
    """Either search or both, alone on a ledger, against brute force."""
    draw = random.Random(seed)
    lists = draw.choice([random_formula, dense_formula])(seed, draw.randint(8, LARGEST_BRUTE_FORCE))
    ledger, bnb = Ledger(Problem.normalise(corehit.read(lists))), load_engine("bnb")
    off = [name for name in TECHNIQUES if draw.random() < 0.15]
    ledger.cores = draw.randint(1, 3)
    with mock.patch.object(backtracking, "SLICE", 500):
        bnb.search(ledger, Options(disable=(*off, draw.choice(["learning", "backtracking"]))))
    if bnb.can_solve(ledger.problem):
        assert ledger.closed, seed
        assert ledger.bounds.upper_bound == lists.optimum(), seed
    return ledger.stats


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", type=float)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--bnb", action="store_true", help="only branch and bound")
    arguments = parser.parse_args()
    stats, seed, deadline = Tally(), arguments.seed, time.monotonic() + 60 * arguments.minutes
    while time.monotonic() < deadline:
        size = random.Random(seed).choice([None, 16, 24, 36])
        stats.update(check_branch_and_bound(seed) if arguments.bnb else check_relay(seed, size))
        seed += 1
    print(f"{seed - arguments.seed} formulas agree.", dict(sorted(stats.items())))
    of_bnb = [COUNTERS[name] for name in ("backtracking", "learning", "splitting")]
    wanted = of_bnb if arguments.bnb else [*COUNTERS.values(), "tree_splits"]
    rare = [counter for counter in wanted if stats[counter] < LEAST_FIRINGS]
    assert not rare, f"fired fewer than {LEAST_FIRINGS} times, so run it for longer: {rare}"


if __name__ == "__main__":
    main()
