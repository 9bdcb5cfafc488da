"""Of many assumptions, only those that some model has violated are given to the SAT solver.

A call costs time for each assumption, also when its core has two literals, and a package universe
has tens of thousands that no core touches. The rest are only phases. That is sound: a core of some
assumptions is a core of all, and a model counts only once it is seen to satisfy all.
"""

from collections.abc import Sequence

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Literals, truth_table
from corehit.oracles.sat import SatSolver
from corehit.reasoning.residual_objective import ResidualObjective


class LazyAssumptions:
    def __init__(self, solver: SatSolver, objective: ResidualObjective, hard: Clauses) -> None:
        self._solver, self._objective, self._hard = solver, objective, hard
        self._given: dict[int, None] = {}
        self._failed: list[int] = []
        """Those that propagation refutes. Each is a core, so it gets a call to itself."""
        self._suspects = np.zeros(0, np.int32)
        self._models_since_core = 0

    def assumptions(self) -> list[int]:
        return self._failed[-1:] or list(self._given)

    def drop(self, core: list[int]) -> None:
        """Those that have weight left come back with the next model that violates any."""
        del self._failed[-1:]
        self._models_since_core = 0
        for literal in core:
            self._given.pop(-literal, None)

    def add_violated(self, assumed: Sequence[int]) -> bool:
        """Right after a model. False if it satisfies all."""
        solver, wanted = self._solver, np.array(self._objective.assumptions(), np.int32)
        truth = truth_table(solver.model(solver.highest_variable))
        if not (violated := wanted[~truth.take(wanted)].tolist()):
            return False
        solver.prefer(violated)
        self._failed = [each for each in violated if solver.propagate([*assumed, each]) is None]
        others = np.setdiff1d(violated, self._failed).astype(np.int32)
        self._suspects = np.union1d(self._suspects, self._with_neighbours(others, len(truth)))
        self._models_since_core += 1
        # Or all are given: a long clause may offer thousands to violate, one by one.
        if self._models_since_core < tuning.LIVE_MODELS_WITHOUT_CORE:
            wanted = wanted[np.isin(wanted, self._suspects)]
        self._given = dict.fromkeys(wanted.tolist())
        return True

    def _with_neighbours(self, violated: Literals, size: int) -> Literals:
        """With those that could be violated in their place, or each would cost one more model."""
        is_costly = np.zeros(size, np.bool_)
        is_costly[-violated] = True
        places = np.flatnonzero(is_costly.take(self._hard.literals))
        clauses = np.searchsorted(self._hard.starts, places, "right") - 1
        return np.append(violated, -self._hard.gather(clauses).literals)
