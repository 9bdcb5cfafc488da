"""Whether rounds of cuts should go on, and whether their cuts are worth keeping.

A tree's size is about exponential in the gap, and a node's time about linear in the program's
entries. So each doubling of the entries has to close a fixed share of the gap.
"""

import math

from corehit.base import tuning
from corehit.reasoning.linear_program import LinearProgram


class Progress:
    def __init__(self, program: LinearProgram, flat_rounds: int = 0) -> None:
        """For so many rounds, a bound that stands quite still has not stalled: the program has
        many optima, and the cuts are removing them."""
        self._program, self._flat_rounds = program, flat_rounds
        self.costs: list[float] = []
        """The best bound after each round, in HiGHS's units."""

    @property
    def _is_flat(self) -> bool:
        return len(self.costs) < self._flat_rounds and math.isclose(self.costs[0], self.costs[-1])

    def record(self, cost: float) -> None:
        self.costs.append(max([cost, *self.costs[-1:]]))

    def has_stalled(self) -> bool:
        """The longer the cuts have paid, the longer a plateau they are allowed."""
        costs, (least, most) = self.costs, tuning.CUT_PLATEAU_ROUNDS
        rounds = min(max(least, len(costs) // 2), most)
        if len(costs) <= rounds or self._is_flat:
            return False
        gap = min(self._program.cutoff - costs[-1], tuning.CUT_LIKELY_GAP_SHARE * costs[-1])
        return costs[-1] - costs[-1 - rounds] <= tuning.CUT_STALLED_GAP_SHARE * rounds * max(gap, 0)

    def settle(self) -> bool:
        """Drop all cuts unless they pay. True if these rounds alone would have paid."""
        program = self._program
        if self._is_flat:
            return True
        gain = self.costs[-1] - self.costs[0]
        program.cut_gain += gain
        share = tuning.CUT_KEPT_GAP_SHARE + tuning.CUT_KEPT_GAP_SHARE_PER_DOUBLING * math.log2(
            program.cut_growth
        )
        needed = share * (program.cutoff - self.costs[-1] + program.cut_gain)
        if program.cut_gain < needed:
            program.forget_cuts()
        return gain >= needed
