"""The search for hitting sets that are cheaper than the best model, down to the cheapest.

It runs in our exact tree. Where floating point is too coarse for that, HiGHS's branch and cut takes
over. Either starts again when what it has found makes the root worth another look.
"""

import math
import time

from corehit.base.options import Options
from corehit.engines.ihs.branching import fractional
from corehit.engines.ihs.extraction import Extractor
from corehit.engines.ihs.subtree import StuckError
from corehit.engines.ihs.tree import Tree
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import Floats
from corehit.reasoning.linear_program import LinearProgram

PATIENCE = 0.05
"""Seconds that a search goes on after new cores or a better model, on top of the time that it had
taken until then. Its later sets are cheaper, but its first decisions were blind to the news."""
COMMITTED = 0.25
"""A tree that has done this share of its search goes on to the end."""

HARDLY, CUT_CONFLICTS = 0.15, 2000
"""A higher value finds more cores, but fewer that cut the point off. A call stalls all subtrees."""
FRUITFUL_SHARE, FRUITLESS_SHARE = 0.3, 0.04
"""Of the tree's time, for the SAT solver at fractional points, by what its last try gave."""


class OptimalSets:
    def __init__(self, program: LinearProgram, extractor: Extractor, options: Options) -> None:
        self._program, self._ledger, self._refute = program, program.ledger, extractor.refute
        self._size = len(program.ledger.problem.objective)
        self._is_impatient = options.uses("cheap_hitting_sets")
        self._next_cut = 0.0 if options.uses("fractional_cores") else math.inf
        self._tree = Tree(program, options) if options.uses("exact_tree") else None

    def search(self, root: Relaxation | None) -> bool:
        """False if it led nowhere, as when HiGHS's word that no set is left is not enough."""
        self._start, self._deadline = time.process_time(), math.inf
        self._first_cost = self._ledger.upper_bound
        if self._tree:
            if root and len(root.values) == len(self._program.terms):
                self._program.compact(root.values)
            try:
                self._tree.search(self._separate, self._should_stop)
                return True
            except StuckError:
                self._tree = None
        return self._branch_and_cut()

    def _separate(self, program: LinearProgram, values: Floats) -> bool:
        if program.add_broken_rows(values):
            return True
        if len(fractional(values[: self._size])):
            return self._cut_off(values)
        cost = self._ledger.upper_bound
        self._try(values)
        # Not only by new cores: another subtree may have found the ones that cut this point off.
        return self._ledger.closed or self._ledger.upper_bound < cost or program.lacks_facts

    def _cut_off(self, values: Floats) -> bool:
        """Look for cores among what a fractional point hardly pays for. They shrink the tree."""
        start = time.process_time()
        if start < self._next_cut:
            return False
        found = self._refute(values[: self._size] > HARDLY, conflicts=CUT_CONFLICTS)
        self._ledger.stats["fractional_cores"] += found
        spent = time.process_time() - start
        self._next_cut = start + spent / (FRUITFUL_SHARE if found else FRUITLESS_SHARE)
        return found or self._ledger.closed

    def _branch_and_cut(self) -> bool:
        program = self._program
        program.add_facts()
        known = self._known
        found: list[Floats] = []

        def on_solution(values: Floats) -> None:
            found.append(values)
            if self._is_impatient:
                self._try(values)

        def should_stop(dual_bound: float) -> bool:
            program.report_dual_bound(dual_bound)
            self._ledger.sync()
            return self._ledger.closed or time.process_time() > self._deadline

        self._ledger.stats["branch_and_cuts"] += 1
        outcome = program.highs.branch_and_cut(on_solution, should_stop)
        program.report_outcome(outcome)
        if not isinstance(outcome, bool):
            found.append(outcome)
            self._try(outcome)
        has_grown = sum(map(program.add_broken_rows, found)) > 0
        return has_grown or known != self._known

    def _try(self, values: Floats) -> None:
        ledger = self._ledger
        is_promising = self._program.cost(values) < ledger.upper_bound and not ledger.closed
        if is_promising and self._refute(values[: self._size] > 0.5):
            self._wind_down()

    def _should_stop(self) -> bool:
        ledger = self._ledger
        ledger.sync()
        if ledger.upper_bound < self._first_cost:
            self._wind_down()
        is_late = time.process_time() > self._deadline and ledger.explored < COMMITTED
        return ledger.closed or is_late

    def _wind_down(self) -> None:
        self._deadline = min(self._deadline, 2 * time.process_time() - self._start + PATIENCE)

    @property
    def _known(self) -> tuple[int, int]:
        return len(self._ledger.facts), self._ledger.upper_bound
