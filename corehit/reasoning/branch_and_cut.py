"""HiGHS's branch and cut, and how far its word is taken.

It works in floating point, and can call a wrong cost optimal. So its bounds count only if `exact`
is turned off and the numbers are small, and then less a margin.
"""

import math
from collections.abc import Callable

import numpy as np

from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.ledger.problem import Problem
from corehit.oracles.highs import Highs
from corehit.oracles.rows import Floats, dot

TRUSTED_TOTAL_WEIGHT = 10**9
"""Past this, HiGHS's tolerances hide a unit of cost: even without `exact`, it only suggests."""

TRUSTED_COEFFICIENT = 10**5
"""Likewise, in a row. An integer's values count as coefficients, since big-M terms grow by them."""


def cost_unit(problem: Problem) -> int:
    """HiGHS sees the weights divided by this."""
    return 1 << (problem.total_weight // (TRUSTED_TOTAL_WEIGHT + 1)).bit_length()


def margin(bound: float) -> float:
    """Taken off a floating-point bound before it is rounded up."""
    return 0.01 + 1e-6 * abs(bound)


class BranchAndCut:
    def __init__(self, ledger: Ledger, options: Options, highs: Highs, constant: int = 0) -> None:
        """Each cheaper solution must be a point of HiGHS's model, at its cost less the constant."""
        self._ledger, self._highs, self._constant = ledger, highs, constant
        problem, constraints = ledger.problem, ledger.problem.constraints
        widest = int(np.abs(constraints.domains).max(initial=0))
        largest = max(
            int(problem.rows.coefficients.max(initial=0)),
            int(constraints.sums.coefficients.max(initial=1)) * widest,
        )
        is_small = cost_unit(problem) == 1 and largest <= TRUSTED_COEFFICIENT
        self._is_trusted = is_small and not options.exact

    def run(
        self,
        on_solution: Callable[[Floats], None],
        is_late: Callable[[], bool] = lambda: False,
        suggest: Callable[[], Floats | None] = lambda: None,
    ) -> Floats | None:
        """The optimum, if the search came to one."""
        ledger = self._ledger

        def should_stop(dual_bound: float) -> bool:
            ledger.work += self._highs.take_work()
            ledger.sync()
            self._report(dual_bound)
            return ledger.closed or is_late()

        outcome = self._highs.branch_and_cut(on_solution, should_stop, suggest)
        if not isinstance(outcome, bool):
            return outcome
        if outcome and self._is_trusted:
            ledger.close(exact=False)
        return None

    def report_optimum(self, values: Floats, costs: Floats) -> None:
        rounded, unrounded = dot(np.round(values), costs), dot(values, costs)
        if rounded - unrounded >= 0.5:  # HiGHS's tolerance let a fraction pass for whole.
            self._report(unrounded)
        elif self._is_trusted:
            self._ledger.raise_lower_bound(self._constant + round(rounded), exact=False)

    def _report(self, bound: float) -> None:
        if self._is_trusted and math.isfinite(bound):
            safe = self._constant + math.ceil(bound - margin(bound))
            self._ledger.raise_lower_bound(safe, exact=False)
