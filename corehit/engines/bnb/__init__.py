"""Branch and bound: two searches, and the choice between them.

`backtracking` wins on small dense formulas, and `learning` on structured ones. Where both apply
they take turns, in a ratio that follows the first one's estimate of the tree that it has left.
"""

import io
from functools import partial

from corehit.base.options import Options
from corehit.engines.bnb import backtracking, learning
from corehit.engines.bnb.backtracking import Backtracking
from corehit.engines.bnb.learning import Learning, can_solve
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, Fact, is_literal
from corehit.ledger.problem import Problem
from corehit.solving.sources import load

__all__ = ["KERNELS", "can_solve", "search", "warm_up"]

KERNELS = (*backtracking.KERNELS, *learning.KERNELS)

IN_SIGHT = 3000
"""Backtracking is promising while it expects to end within so many slices (about half a minute)."""

HOPE = 30
"""Or within so many times the slices that it has had."""

PROMISING_RATIO, DOUBTFUL_RATIO = 15, 1 / 3
"""Slices of backtracking for each of learning."""

LONGEST_FACT = 30
"""Longer clauses from other engines seldom propagate."""


class _Seat:
    """One search, built when its first turn comes, and told the facts that it has missed."""

    def __init__(
        self, kind: type[Backtracking | Learning], ledger: Ledger, options: Options
    ) -> None:
        self._build = partial(kind, ledger, options)
        self._ledger = ledger
        self._facts_seen = 0
        self.search: Backtracking | Learning | None = None
        self.slices = 0

    def advance(self) -> None:
        self.search = self.search or self._build()
        facts = self._ledger.facts
        if clauses := _clauses_among(facts[self._facts_seen :]):
            self.search.take_facts(clauses)
        self.search.advance()
        self._facts_seen = len(facts)  # Only now: those that it has just added are its own.
        self.slices += 1


def search(ledger: Ledger, options: Options) -> None:
    if not can_solve(ledger.problem):
        return
    may_backtrack = options.uses("backtracking") and backtracking.fits(ledger.problem)
    may_learn = options.uses("learning") or not may_backtrack
    tree, learner = _Seat(Backtracking, ledger, options), _Seat(Learning, ledger, options)
    credit = 0.0
    ledger.sync()
    while not ledger.closed:
        if may_backtrack and (credit < 1 or not may_learn):
            tree.advance()
            horizon = max(IN_SIGHT, HOPE * tree.slices)
            is_promising = tree.slices <= ledger.explored * horizon
            credit += 1 / (PROMISING_RATIO if is_promising else DOUBTFUL_RATIO)
        else:
            learner.advance()
            credit -= 1
        ledger.sync()


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    problem = Problem.normalise(load(io.BytesIO(b"1 1 2 0\n")))
    for kind in (Backtracking, Learning):
        kind(Ledger(problem), Options()).advance()


def _clauses_among(facts: list[Fact]) -> list[list[int]]:
    return [
        list(fact.terms)
        for fact in facts
        if isinstance(fact, Core)
        and fact.count == 1
        and len(fact.terms) <= LONGEST_FACT
        and all(map(is_literal, fact.terms))
    ]
