"""Ledgers in the test's own process, and a check of their facts against every solution."""

import contextlib
from itertools import product
from unittest import mock

import numpy as np

import corehit
from corehit.base.options import Options
from corehit.engines import load_search
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Counter, Output, is_literal
from corehit.oracles.sat import SatSolver
from corehit.preprocessing import preprocess

LARGEST_ENUMERATION = 18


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


def ledger_of(source, simplify=False, is_reusable=False):
    return Ledger(*preprocess(corehit.read(source), Options() if simplify else None), is_reusable)


def run(engine, ledger, options=None):
    """To its end, or until the ledger's link cuts it off."""
    with contextlib.suppress(CutOffError):
        for _ in load_search(engine)(ledger, options or Options()):
            pass
    return ledger


def direct_forks():
    """For engines that must inherit a test's patches, though the test runner has a thread."""
    return mock.patch("sys._current_frames", lambda: {0: None})


def all_solutions(ledger):
    """A truth table, a column to each. With many helpers, only over the user's variables."""
    problem = ledger.problem
    if (count := problem.boolean_count) <= LARGEST_ENUMERATION:
        values = (2 * np.arange(1 << count) >> np.arange(count + 1)[:, None] & 1).astype(bool)
    else:
        solver, own = SatSolver("minisat", count), range(1, len(ledger.formula.names) + 1)
        solver.load(problem.hard)
        choices = product(*([v, -v] for v in own))
        values = np.array([solver.model() for each in choices if solver.solve(list(each))]).T
    for clause in problem.hard:
        holds = np.zeros(values.shape[1], bool)
        for literal in clause:
            holds |= values[abs(literal)] == (literal > 0)
        values = values[:, holds]
    truth = np.vstack([values, ~values[:0:-1]])
    values = np.vstack([values, *(~truth[clause].any(axis=0) for clause in problem.soft)])
    return np.vstack([values, ~values[:0:-1]])


def broken_facts(problem, facts, truth):
    """Those that fail in a solution which is cheaper than the bound that they name."""
    truth = truth.reshape(len(truth), truth.size // len(truth))
    costs = (truth[problem.objective] * problem.weights[:, None]).sum(axis=0)
    inputs, broken = {}, []

    def count(terms):
        return sum(map(holds, terms), np.zeros(len(costs), int))

    def holds(term):
        if is_literal(term):
            return truth[term]
        counter, at_least = Output.of(term)
        return (inputs[counter] >= at_least) == (term > 0)

    for fact in facts:
        if isinstance(fact, Counter):
            inputs[fact.key] = count(fact.inputs)
        elif ((count(fact.terms) < fact.count) & (costs < fact.below)).any():
            broken.append(fact)
    return broken


def check_facts(ledger, note=None):
    assert broken_facts(ledger.problem, ledger.facts, all_solutions(ledger)) == [], note
