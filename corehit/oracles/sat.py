"""CaDiCaL and Glucose behind one interface, which hides where PySAT's two differ."""

from collections.abc import Iterable

import numpy as np
from pysat.solvers import Cadical195, Glucose4

from corehit.clauses import Assignment


class SatSolver:
    def __init__(self, name: str, variable_count: int) -> None:
        self._solver = Cadical195() if name == "cadical" else Glucose4()
        self._variable_count = variable_count
        self.highest_variable = variable_count
        self.core: list[int] = []
        """After a refusal: assumptions that conflict. Empty if the clauses alone do."""
        if name == "cadical":
            self._solver.configure({"ilb": 0})  # Or it keeps its last trail, whatever the phases.

    def new_variable(self) -> int:
        self.highest_variable += 1
        return self.highest_variable

    def add_clause(self, clause: list[int]) -> None:
        self._solver.add_clause(clause)

    def add_clauses(self, clauses: Iterable[list[int]]) -> None:
        add = self._solver.add_clause
        for clause in clauses:
            add(clause)

    def solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        """None if the budget of conflicts ran out, which proves nothing."""
        self._solver.conf_budget(conflicts)
        outcome: bool | None = self._solver.solve_limited(assumptions)
        if outcome is False:  # At once: CaDiCaL aborts if it is asked after a change.
            self.core = self._solver.get_core() or []
        return outcome

    def model(self) -> Assignment:
        """Of the first `variable_count` variables. Only right after `solve` gave True."""
        literals = self._solver.get_model()
        count = min(len(literals), self._variable_count)
        assignment = np.zeros(self._variable_count + 1, np.bool_)
        assignment[1 : count + 1] = np.fromiter(literals, np.int32, count) > 0
        return assignment

    def propagate(self, assumptions: list[int]) -> list[int] | None:
        """Literals that unit propagation adds, or None if it meets a conflict."""
        is_consistent, implied = self._solver.propagate(assumptions)
        return implied if is_consistent else None

    def prefer(self, literals: list[int]) -> None:
        """A hint: try these values first."""
        self._solver.set_phases(literals)
