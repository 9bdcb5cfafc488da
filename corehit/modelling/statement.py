"""What a model says, as plain data: its variables and its rules."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from corehit.base.errors import ModelError
from corehit.base.formula import MAX_VARIABLE
from corehit.base.options import suggestion
from corehit.base.weights import ExactWeight
from corehit.modelling.expressions import FOREIGN, Constraint, Sum
from corehit.modelling.variables import Variable

HIGHEST_NUMBER = MAX_VARIABLE // 4
"""For a variable, inside or in a file. The rest are left for helpers."""


@dataclass(slots=True, eq=False)
class Rule:
    """A hard constraint, a soft one, or a sum to minimise. Replaced, never changed."""

    body: Constraint | Sum
    label: str | None
    weight: ExactWeight | None = None
    """None if it is hard."""
    rank: int = 1


@dataclass(eq=False)
class Statement:
    variables: dict[str, Variable] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)
    size: int = 0
    """How many Booleans the variables take."""
    file_numbers: list[int] = field(default_factory=list)
    """The numbers that a file gave to the first variables, ascending."""
    declared_variables: int = 0
    """How many that file declares, whether or not they occur."""
    lines: list[int] = field(default_factory=list)
    """Where in that file the first rules stand."""
    warnings: list[str] = field(default_factory=list)

    def snapshot(self) -> Statement:
        return replace(self, variables=dict(self.variables), rules=list(self.rules))

    def line(self, index: int) -> int | None:
        return self.lines[index] if index < len(self.lines) else None

    def label(self, index: int) -> str:
        label, line = self.rules[index].label, self.line(index)
        return label or (f"line {line}" if line else f"constraint {index + 1}")

    def number_for_users(self, number: int) -> int:
        """Of the Boolean that is numbered so inside."""
        given = self.file_numbers
        if number <= len(given):
            return given[number - 1]
        return number - len(given) + (given[-1] if given else 0)

    def variable(self, key: str | Variable) -> Variable:
        if isinstance(key, Variable):
            if self.variables.get(key.name) is not key:
                raise ModelError(FOREIGN)
            return key
        if not isinstance(key, str) or key not in self.variables:
            hint = _hint(key, self.variables, "Declare it first.")
            raise ModelError(f"there is no variable {key!r:.60}. {hint}")
        return self.variables[key]

    def literals(self, values: Mapping[Any, object]) -> list[int]:
        """Values by name, as literals in the user's numbering."""
        numbers = [self.variable(name).number_of(value) for name, value in values.items()]
        return [self.number_for_users(n) if n > 0 else -self.number_for_users(-n) for n in numbers]

    def soft_rules(self, label: str) -> list[int]:
        labels = {i: self.label(i) for i, rule in enumerate(self.rules) if rule.weight is not None}
        if found := [index for index, other in labels.items() if other == label]:
            return found
        hint = _hint(label, dict.fromkeys(labels.values()), "Add one with prefer.")
        raise ModelError(f"no soft constraint has the label {label!r:.60}. {hint}")


def _hint(name: object, known: Mapping[str, object], if_none: str) -> str:
    return f"{suggestion(str(name), known):.200}" if known else if_none
