"""Branch and bound: two searches, and the choice between them.

`backtracking` wins on small dense formulas, and `learning` on structured ones. Where both apply
they take turns, in a ratio that follows the first one's estimate of the tree that it has left.
"""

from collections.abc import Iterator
from functools import partial

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.bnb import backtracking, learning
from corehit.engines.bnb.backtracking import Backtracking
from corehit.engines.bnb.learning import Learning, can_solve
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, Fact, is_literal
from corehit.ledger.problem import Problem

KERNELS = (*backtracking.KERNELS, *learning.KERNELS)


class _LazySearch:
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
        if clauses := _clauses_among(self._ledger.facts_since(self._facts_seen)):
            self.search.take_facts(clauses)
        self.search.advance()
        self._facts_seen = self._ledger.fact_count  # Only now: those just added are its own.
        self.slices += 1


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    if not can_solve(ledger.problem):
        return
    may_backtrack = options.uses("backtracking") and backtracking.fits(ledger.problem)
    may_learn = options.uses("learning") or not may_backtrack
    tree, learner = (
        _LazySearch(Backtracking, ledger, options),
        _LazySearch(Learning, ledger, options),
    )
    credit = 0.0
    ledger.sync()
    while not ledger.closed:
        if may_backtrack and (credit < 1 or not may_learn):
            tree.advance()
            horizon = max(tuning.BNB_HORIZON_SLICES, tuning.BNB_HORIZON_FACTOR * tree.slices)
            is_promising = tree.slices <= ledger.explored * horizon
            credit += 1 / (tuning.BNB_FAVOURED_RATIO if is_promising else tuning.BNB_OTHER_RATIO)
        else:
            learner.advance()
            credit -= 1
        ledger.work += tuning.BNB_SLICE_WORK // tuning.KERNEL_STEPS_PER_WORK
        yield
        ledger.sync()


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    for kind in (Backtracking, Learning):
        kind(Ledger(Problem.example()), Options()).advance()


def _clauses_among(facts: list[Fact]) -> list[list[int]]:
    return [
        list(fact.terms)
        for fact in facts
        if isinstance(fact, Core)
        and fact.count == 1
        and len(fact.terms) <= tuning.BNB_MAX_FACT_LITERALS
        and all(map(is_literal, fact.terms))
    ]
