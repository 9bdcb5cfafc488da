"""Hitting sets from one HiGHS model: cheap ones while they give cores, and optimal ones last.

Any set will do to look for cores. Only a dual bound raises the lower bound.
"""

from collections.abc import Iterator

import numpy as np

from corehit.base.clauses import Clauses, Mask
from corehit.base.options import Options
from corehit.engines.ihs.branching import ZERO
from corehit.engines.ihs.extraction import Extractor
from corehit.engines.ihs.optimal_sets import OptimalSets
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core
from corehit.oracles.relaxation import MOST_STEPS, Relaxation
from corehit.oracles.rows import Floats
from corehit.reasoning.duals import DualBound
from corehit.reasoning.linear_program import LinearProgram

HittingSet = Mask
"""Which objective literals may be paid."""

TALL = 4
"""Seeds wait in a pool if there are more than so many for each column."""
FIRST_STEPS = 1500
"""Simplex steps before the first bound. They double for as long as the relaxation is unsolved."""
PASSES = (200, 0, 1000)
"""Of the first-order method, after each of the first few times that it is."""
DIVE_DEPTH = 30
"""Relaxations solved to round one. More gives cheaper sets."""


class HittingSets:
    def __init__(self, ledger: Ledger, extractor: Extractor, options: Options) -> None:
        self._ledger, self._options = ledger, options
        self._size = len(ledger.problem.objective)
        self._program = LinearProgram(ledger, options, is_solved_once=False)
        self._relaxation: Relaxation | None = None
        self._optimal_sets = OptimalSets(self._program, extractor, options)
        self._passes = iter(PASSES)

    def seed(self, clauses: Clauses) -> None:
        program = self._program
        program.add_linear(self._ledger.problem.linear_form[1])
        rows = program.rows_of(clauses)
        self._ledger.stats["seeded_rows"] += len(rows)
        program.add_rows(rows, lazily=len(rows) > TALL * len(program.terms))

    def solve_relaxation(self) -> None:
        """Bring the rows up to date, raise the exact bound, and fix by reduced cost."""
        ledger, program = self._ledger, self._program
        program.add_facts()
        steps = FIRST_STEPS
        while not ledger.closed:
            self._relaxation = relaxation = program.highs.relax(steps=steps)
            ledger.stats["relaxations"] += 1
            if relaxation is None:
                return
            bound = DualBound(program, relaxation.duals)
            ledger.raise_lower_bound(bound.value)
            if not relaxation.is_optimal:
                steps = min(2 * steps, MOST_STEPS)
                self._bound_roughly()
            elif not self._program.add_broken_rows(relaxation.values):
                self._fix_by_reduced_cost(bound)
                return
            ledger.sync()

    def cheap(self) -> Iterator[HittingSet]:
        """All that the relaxation uses, whose cores cut it off; then a rounding of it."""
        if self._relaxation is None or not self._options.uses("cheap_hitting_sets"):
            return
        values = self._relaxation.values
        support = values[: self._size] > ZERO
        if not self._ledger.closed:
            self._ledger.stats["cheap_hitting_sets"] += 1
            yield support
        if not self._ledger.closed and not np.array_equal(rounded := self._dive(values), support):
            yield rounded

    def search(self) -> bool:
        """Look for optimal sets. False if that led nowhere."""
        return self._optimal_sets.search(self._relaxation)

    def _bound_roughly(self) -> None:
        """Simplex is slow here. A first-order method gets near the bound in far less time."""
        program = self._program
        if (passes := next(self._passes, 0)) and self._options.uses("rough_duals"):
            duals = program.highs.rough_duals(passes)
            if duals is not None:
                self._ledger.raise_lower_bound(DualBound(program, duals).value)
                self._ledger.stats["rough_duals"] += 1

    def _fix_by_reduced_cost(self, bound: DualBound) -> None:
        if self._options.uses("reduced_cost_fixing") and not self._ledger.closed:
            for term in map(self._program.term, bound.fixed_columns().tolist()):
                self._ledger.stats["fixed_by_reduced_cost"] += self._ledger.share(Core((term,)))
            self._program.add_facts()

    def _dive(self, values: Floats) -> HittingSet:
        """Pay for what the relaxation most wants, and solve again, until it is whole."""
        program = self._program
        paid = np.zeros(0, np.int64)
        for _ in range(DIVE_DEPTH):
            fractions = np.where(values[: self._size] < 1 - ZERO, values[: self._size], 0)
            if fractions.max() <= ZERO:
                break
            chosen = np.union1d(np.flatnonzero(fractions > 0.7), [fractions.argmax()])
            paid = np.union1d(paid, chosen)
            self._program.add_broken_rows(values)
            program.restrict(paid + 1)
            if (relaxation := program.highs.relax()) is None:
                break
            values = relaxation.values
        program.restrict()
        return values[: self._size] > ZERO
