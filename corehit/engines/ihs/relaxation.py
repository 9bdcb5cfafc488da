"""The linear relaxation of the hitting-set problem: a lower bound and fixings.

Only an exact dual bound raises the lower bound.
"""

from collections.abc import Callable

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.base.options import Options
from corehit.engines.ihs.extraction import HittingSet
from corehit.ledger.ledger import Ledger
from corehit.oracles.first_order import iterate
from corehit.oracles.relaxation import Relaxation
from corehit.reasoning.cuts.first_order_rounds import FirstOrderRounds
from corehit.reasoning.duals import DualBound, is_infeasible
from corehit.reasoning.linear_program import LinearProgram


class HittingSetRelaxation:
    def __init__(
        self, ledger: Ledger, options: Options, on_rough_set: Callable[[HittingSet], object]
    ) -> None:
        self._ledger, self._options = ledger, options
        self._size = len(ledger.problem.objective)
        self.program = LinearProgram(ledger, options)
        self.last: Relaxation | None = None
        self._bound: DualBound | None = None
        """Of the last optimum."""
        self._on_rough_set = on_rough_set
        self.is_slow = False
        """Whether the simplex has had to make way for the first-order method, since the seeds."""

    def seed(self, clauses: Clauses, completes_formula: bool) -> None:
        program = self.program
        program.is_whole = completes_formula
        self.is_slow = False
        rows = program.rows_of(clauses)
        self._ledger.stats["seeded_rows"] += len(rows)
        program.add_rows(
            rows, lazily=len(rows) > tuning.EAGER_SEEDS_PER_COLUMN * len(program.terms)
        )

    def solve(self, with_pools: bool = True) -> None:
        """Bring the rows up to date, and raise the lower bound."""
        ledger, program = self._ledger, self.program
        self.fix_by_reduced_cost()  # The upper bound may have fallen.
        program.add_facts()
        program.drop_fixed_columns()
        steps, self._bound, start = tuning.FIRST_LP_STEPS, None, ledger.work
        while not ledger.closed:
            self.last = relaxation = program.relax(steps=steps)
            ledger.stats["relaxations"] += 1
            if relaxation is None:
                if is_infeasible(program):
                    ledger.close()
                return
            bound = DualBound(program, relaxation.duals)
            bound.raise_lower_bound()
            if not relaxation.is_optimal:
                steps = min(2 * steps, tuning.LP_MAX_STEPS)
            elif not (with_pools and program.add_broken_rows(relaxation.values)):
                self._bound = bound
                return
            ledger.sync()
            if with_pools and ledger.work - start > tuning.SLOW_LP_WORK and not self.is_slow:
                self._bound_roughly()

    def fix_by_reduced_cost(self) -> None:
        ledger = self._ledger
        if self._bound and self._options.uses("reduced_cost_fixing") and not ledger.closed:
            self._bound.share_fixings()
            self.program.add_facts()

    def _bound_roughly(self) -> None:
        """The simplex is slow here. A first-order method gets near the bound in far less time."""
        self.is_slow = True
        if self._options.uses("rough_duals") and iterate.is_ready:
            rounds = FirstOrderRounds(self.program, self._options)
            for _ in rounds.run():
                pass
            if not self._ledger.closed:
                self._on_rough_set(rounds.values[: self._size] > 0.5)
            self.program.add_facts()
            self.program.drop_fixed_columns()
