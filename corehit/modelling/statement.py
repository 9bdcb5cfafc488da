"""A model as plain data: its variables, and its constraints and objectives in order."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from corehit.base.errors import ModelError
from corehit.base.formula import MAX_VARIABLE
from corehit.base.options import suggestion
from corehit.base.weights import ExactWeight
from corehit.modelling.expressions import Constraint, Sum, children_first
from corehit.modelling.ownership import FOREIGN
from corehit.modelling.variables import Variable

HIGHEST_NUMBER = MAX_VARIABLE // 4
"""Of a user's Boolean, internally or in a file. Higher numbers are left for helper variables."""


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
    _soft_by_label: dict[str, list[int]] = field(default_factory=dict, init=False)
    _indexed_count: int = field(default=0, init=False)

    def __getstate__(self) -> tuple[object, dict[str, Any]]:
        """Pickle recurses on nodes that it has not met, so it is given the deepest first."""
        return children_first(rule.body for rule in self.rules), vars(self)

    def __setstate__(self, state: tuple[object, dict[str, Any]]) -> None:
        vars(self).update(state[1])

    def snapshot(self) -> Statement:
        return replace(self, variables=dict(self.variables), rules=list(self.rules))

    def line(self, index: int) -> int | None:
        return self.lines[index] if index < len(self.lines) else None

    def label(self, index: int) -> str:
        label, line = self.rules[index].label, self.line(index)
        return label or (f"line {line}" if line else f"constraint {index + 1}")

    def number_for_users(self, number: int) -> int:
        """The number that users see for the Boolean with this internal number."""
        given = self.file_numbers
        if number <= len(given):
            return given[number - 1]
        return number - len(given) + (given[-1] if given else 0)

    def variable(self, key: str | Variable) -> Variable:
        if isinstance(key, Variable):
            if key.name not in self.variables or self.variables[key.name].owner != key.owner:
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
        """The indices of those with that label."""
        by_label = self._soft_by_label
        for index in range(self._indexed_count, len(self.rules)):
            if self.rules[index].weight is not None:
                by_label.setdefault(self.label(index), []).append(index)
        self._indexed_count = len(self.rules)
        if isinstance(label, str) and label in by_label:
            return by_label[label]
        hint = _hint(label, by_label, "Add one with prefer.")
        raise ModelError(f"no soft constraint has the label {label!r:.60}. {hint}")


def _hint(name: object, known: Mapping[str, object], if_none: str) -> str:
    return f"{suggestion(str(name), known):.200}" if known else if_none
