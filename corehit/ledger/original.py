"""The user's formula behind a problem. Only the check of a solution and the result use it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Protocol

from corehit.base.clauses import Assignment, Indices
from corehit.base.errors import SolverError
from corehit.base.formula import Formula
from corehit.base.result import Cost
from corehit.ledger.messages import Solution


class VariableMap(Protocol):
    """Between the formula's variables and the problem's. Preprocessing supplies it."""

    def restore(self, assignment: Assignment) -> Assignment:
        """From a solution of the problem to a model of the formula."""

    def forward(self, model: Assignment) -> Assignment:
        """From any model of the formula to Booleans of a solution that costs no more."""

    def project(self, literals: Indices) -> Indices:
        """Literals of the formula as those of the problem, without the removed ones."""


@dataclass(frozen=True)
class Original:
    formula: Formula
    variables: VariableMap
    constant: int
    unit: int
    """A solution that costs c is a model of the formula that costs `constant + unit * c`."""
    stats: Mapping[str, int] = field(default_factory=dict)
    """What preprocessing did."""

    def check(self, solution: Solution) -> None:
        model = self.variables.restore(solution.assignment)
        if len(self.formula.violated_hard(model)):
            raise SolverError("an engine's model breaks a hard clause")
        if self.formula.cost(model) != self.constant + self.unit * solution.cost:
            raise SolverError("an engine's model does not cost what the engine says")

    def in_users_units(self, cost: int) -> Cost:
        return self.formula.in_users_units(self.constant + self.unit * cost)

    def lower_bound_from(self, users_cost: Fraction) -> int:
        return math.ceil((self.formula.from_users_units(users_cost) - self.constant) / self.unit)
