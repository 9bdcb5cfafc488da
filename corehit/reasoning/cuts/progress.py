"""Whether rounds of cuts should go on, and whether their cuts are worth keeping.

A tree's size is about exponential in the gap, and a node's time about linear in the program's
entries. So each doubling of the entries has to close a fixed share of the gap.
"""

import math

from corehit.reasoning.linear_program import LinearProgram

# Tuned
PLATEAU_ROUNDS = (3, 10)  # The least and the most over which progress is judged.
STALLED_GAP_SHARE = 0.007  # Closed in a round, on average. Less gives smaller trees, later.
LIKELY_GAP_SHARE = 0.1  # Of the bound. A wider gap is put down to a poor solution.
KEPT_GAP_SHARE = 0.03  # That cuts must close, or they are dropped. Less slows more trees down.
KEPT_GAP_SHARE_PER_DOUBLING = 0.12  # Of the program's entries, on top of that.


class Progress:
    def __init__(self, program: LinearProgram) -> None:
        self._program = program
        self.costs: list[float] = []
        """The best bound after each round, in HiGHS's units."""

    def record(self, cost: float) -> None:
        self.costs.append(max([cost, *self.costs[-1:]]))

    def has_stalled(self) -> bool:
        """The longer the cuts have paid, the longer a plateau they are allowed."""
        costs, (least, most) = self.costs, PLATEAU_ROUNDS
        rounds = min(max(least, len(costs) // 2), most)
        if len(costs) <= rounds:
            return False
        gap = min(self._program.cutoff - costs[-1], LIKELY_GAP_SHARE * costs[-1])
        return costs[-1] - costs[-1 - rounds] <= STALLED_GAP_SHARE * rounds * max(gap, 0)

    def settle(self) -> bool:
        """Drop all cuts unless they pay. True if these rounds alone would have paid."""
        program = self._program
        gain = self.costs[-1] - self.costs[0]
        program.cut_gain += gain
        share = KEPT_GAP_SHARE + KEPT_GAP_SHARE_PER_DOUBLING * math.log2(program.cut_growth)
        needed = share * (program.cutoff - self.costs[-1] + program.cut_gain)
        if program.cut_gain < needed:
            program.forget_cuts()
        return gain >= needed
