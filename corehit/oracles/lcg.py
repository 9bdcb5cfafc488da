"""Lazy clause generation behind the SAT solvers' interface, for problems that are not all clauses.

It is safe in the caller's process. While its kernels are not compiled, it starts in plain Python,
which is enough for a small problem or a first solution.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Assignment, Clauses, Indices
from corehit.base.constraints import Constraints
from corehit.cdcl.lcg import Lcg, search
from corehit.cdcl.lcg.translation import Translation
from corehit.oracles.sat import NO_BUDGET, SatSolver


class LcgSolver:
    """The methods mean what `SatSolver`'s do."""

    def __init__(self, variable_count: int, constraints: Constraints) -> None:
        self._variable_count, self._integer_count = variable_count, len(constraints.domains)
        translation = Translation(variable_count, constraints)
        self._lcg = Lcg(translation, interpreted_work=tuning.LCG_INTERPRETED_WORK)
        if not search.solve.is_ready:  # Plain Python cannot afford the costly propagators.
            self._lcg.theory.propagators["period"][:] = tuning.LCG_LONGEST_PERIOD
        self._added: list[list[int]] = []
        self._calls = 0
        self.core: list[int] = []

    @property
    def highest_variable(self) -> int:
        """It has variables of its own, so new ones must come after this."""
        return self._lcg.variable_count

    @highest_variable.setter
    def highest_variable(self, number: int) -> None:
        self._lcg.reserve(number)

    def new_variable(self) -> int:
        self.highest_variable += 1
        return self.highest_variable

    def load(self, clauses: Clauses) -> None:
        if len(clauses):
            self._lcg.extend(len(self._lcg.state.variables) - 1, clauses)

    def add_clause(self, clause: list[int]) -> None:
        self._added.append(clause)

    def solve(self, assumptions: list[int], conflicts: int = NO_BUDGET) -> bool | None:
        """The budget is taken as work, since a propagator can do much between conflicts."""
        self._start_call()
        for _ in range(0, conflicts, step := min(conflicts, tuning.CANCELLABLE_CONFLICTS) or 1):
            check_cancelled()
            outcome = self._lcg.solve(assumptions, step * tuning.LCG_STEPS_PER_CONFLICT)
            if outcome is False:
                self.core = self._lcg.core.tolist()
            if outcome is not None:
                return outcome
        return None

    def model(self) -> Assignment:
        return self._lcg.model[: self._variable_count + 1]

    def integers(self) -> Indices:
        return self._lcg.integers[: self._integer_count]

    def weight_of_true(self, weights: dict[int, int]) -> int:
        model = self._lcg.model.tolist()
        return sum(w for literal, w in weights.items() if model[abs(literal)] == (literal > 0))

    @property
    def conflicts(self) -> int:
        return int(self._lcg.state.status.conflicts)

    @property
    def work(self) -> int:
        steps = int(self._lcg.state.status.work)
        return steps // tuning.KERNEL_STEPS_PER_WORK + self._calls * tuning.LCG_CALL_WORK

    def propagate(self, assumptions: list[int]) -> list[int] | None:
        self._start_call()
        if not self._lcg.propagate(assumptions):
            return None
        implied = self._lcg.trail[self._lcg.root_size :]
        return list(implied[np.abs(implied) <= self._variable_count].tolist())

    def prefer(self, literals: list[int]) -> None:
        self._lcg.prefer(np.array(literals, np.int32))

    def prefer_solution(self, assignment: Assignment, integers: Indices) -> None:
        self._lcg.prefer_solution(assignment, integers, is_fixed=False)

    def within(self, integer: int, low: int, high: int) -> list[int] | None:
        """Literals that keep it in that range. None if the root's bounds leave nothing of it."""
        self._lcg.restrict([], [])
        least, most = (self._lcg.theory.views["bound"][2 * integer :][:2] * [1, -1]).tolist()
        if max(low, least) > min(high, most):
            return None
        bounds = [(integer, low)] * (low > least) + [(-integer, -high)] * (high < most)
        return [self._lcg.literal_for(operand, value) for operand, value in bounds]

    def _start_call(self) -> None:
        self._calls += 1
        if self._added:
            self._lcg.add(Clauses.from_lists(self._added))
            self._added = []


AnySolver = SatSolver | LcgSolver


def solver_for(name: str | None, variable_count: int, constraints: Constraints) -> AnySolver:
    if constraints:
        return LcgSolver(variable_count, constraints)
    return SatSolver(name, variable_count)
