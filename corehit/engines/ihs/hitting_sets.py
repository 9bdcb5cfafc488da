"""Hitting sets from one HiGHS model: cheap ones while they give cores, and optimal ones last.

Any set will do to look for cores. Only a dual bound raises the lower bound.
"""

import time
from collections.abc import Callable, Iterator

import numpy as np

from corehit.clauses import Clauses, Mask
from corehit.engines.ihs.duals import DualBound
from corehit.engines.ihs.pool import Pool
from corehit.engines.program import Program
from corehit.options import Options
from corehit.oracles.highs import Floats, Relaxation
from corehit.search.ledger import Ledger
from corehit.search.messages import Core

HittingSet = Mask
"""Which objective literals may be paid."""

TALL = 4
"""Seeds wait in a pool if there are more than so many for each column."""

ZERO = 1e-6
DIVE_DEPTH = 30
"""Relaxations solved to round one. More gives cheaper sets."""

PATIENCE = 0.05
"""Seconds that a branch and cut goes on after one of its sets was refuted, on top of the time that
it had taken until then. Its later sets are cheaper, but blind to the new cores."""


class HittingSets:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self._ledger, self._options = ledger, options
        self._size = len(ledger.problem.objective)
        self._program = Program(ledger, options, is_solved_once=False)
        self._relaxation: Relaxation | None = None
        self._pool: Pool | None = None

    def seed(self, clauses: Clauses) -> None:
        program = self._program
        program.add_linear(self._ledger.problem.linear_form[1])
        rows = program.rows_of(clauses)
        self._ledger.stats["seeded_rows"] += len(rows.least)
        if self._options.uses("lazy_rows") and len(rows.least) > TALL * len(program.terms):
            self._pool = Pool(rows, self._options.seed)
        else:
            program.add_rows(rows)

    def solve_relaxation(self) -> None:
        """Bring the rows up to date, raise the exact bound, and fix by reduced cost."""
        ledger, program = self._ledger, self._program
        program.add_facts()
        while not ledger.closed:
            self._relaxation = program.highs.relax()
            ledger.stats["relaxations"] += 1
            if self._relaxation is None:
                return
            bound = DualBound(program, self._relaxation.duals)
            ledger.raise_lower_bound(bound.value)
            if not self._add_broken_rows(self._relaxation.values):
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

    def search(self, refute: Callable[[HittingSet], bool]) -> bool:
        """Branch and cut, trying each set that is cheaper than the best model as it is found.

        False if that led nowhere, as when HiGHS's word that there is no such set is not enough.
        """
        ledger, program = self._ledger, self._program
        program.add_facts()
        known = (len(ledger.facts), ledger.upper_bound)
        start, deadline = time.process_time(), np.inf
        is_impatient = self._options.uses("cheap_hitting_sets")

        tried: list[Floats] = []

        def try_set(values: Floats) -> None:
            nonlocal deadline
            tried.append(values)
            is_promising = program.cost(values) < ledger.upper_bound and not ledger.closed
            if is_promising and refute(values[: self._size] > 0.5):
                deadline = min(deadline, 2 * time.process_time() - start + PATIENCE)

        def should_stop(dual_bound: float) -> bool:
            ledger.sync()
            program.report_dual_bound(dual_bound)
            return ledger.closed or time.process_time() > deadline

        ledger.stats["branch_and_cuts"] += 1
        on_solution = try_set if is_impatient else lambda values: None
        outcome = program.highs.branch_and_cut(program.cutoff, on_solution, should_stop)
        program.report_outcome(outcome)
        if not isinstance(outcome, bool):
            try_set(outcome)
        has_grown = sum(map(self._add_broken_rows, tried)) > 0
        return has_grown or known != (len(ledger.facts), ledger.upper_bound)

    def _fix_by_reduced_cost(self, bound: DualBound) -> None:
        if self._options.uses("reduced_cost_fixing") and not self._ledger.closed:
            for term in bound.fixed_terms():
                self._ledger.stats["fixed_by_reduced_cost"] += self._ledger.share(Core((term,)))
            self._program.add_facts()

    def _add_broken_rows(self, values: Floats) -> bool:
        if rows := self._pool and self._pool.take_broken(values):
            self._program.add_rows(rows)
            self._ledger.stats["lazy_rows"] += len(rows.least)
        return bool(rows)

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
            self._add_broken_rows(values)
            program.highs.set_bounds(chosen, np.ones_like(chosen), np.ones_like(chosen))
            if (relaxation := program.highs.relax()) is None:
                break
            values = relaxation.values
        program.highs.set_bounds(paid, program.lower[paid], program.upper[paid])
        return values[: self._size] > ZERO
