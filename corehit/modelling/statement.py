"""A model as plain data: its variables, and its constraints and objectives in order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from corehit.base.errors import ModelError
from corehit.base.formula import MAX_VARIABLE
from corehit.base.options import suggestion
from corehit.base.result import Value, Values
from corehit.base.weights import ExactWeight
from corehit.modelling.evaluation import Evaluation
from corehit.modelling.expressions import Constraint
from corehit.modelling.generic import text_of
from corehit.modelling.graph import children_first
from corehit.modelling.ownership import FOREIGN
from corehit.modelling.small import short_clause
from corehit.modelling.sums import Sum
from corehit.modelling.variables import Boolean, Integer, Variable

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
    is_maximised: bool = False
    """The body is the negative of the user's sum."""


@dataclass(eq=False)
class Statement:
    variables: dict[str, Variable] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)
    integers: list[Integer] = field(default_factory=list)
    boolean_count: int = 0
    """How many of a formula's Booleans the other variables take."""
    size: int = 0
    """How many literals an `assignment` has."""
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
        variables, integers = dict(self.variables), list(self.integers)
        return replace(self, variables=variables, integers=integers, rules=list(self.rules))

    def line(self, index: int) -> int | None:
        return self.lines[index] if index < len(self.lines) else None

    def label(self, index: int) -> str:
        label, line = self.rules[index].label, self.line(index)
        return label or (f"line {line}" if line else f"constraint {index + 1}")

    def cited(self, index: int) -> str:
        """For an error: its label, and how it starts."""
        return f"{self.label(index):.200} ({text_of(self.rules[index].body):.80})"

    def variable(self, key: str | Variable) -> Variable:
        if isinstance(key, Variable):
            if key.name not in self.variables or self.variables[key.name].owner != key.owner:
                raise ModelError(FOREIGN)
            return key
        if not isinstance(key, str) or key not in self.variables:
            hint = _hint(key, self.variables, "Declare it first.")
            raise ModelError(f"there is no variable {key!r:.60}. {hint}")
        return self.variables[key]

    def values(self, booleans: list[bool], integers: Sequence[int]) -> Values:
        """By name, from those of the formula's Booleans by number, and of the integers."""
        values = Values()
        for name, variable in self.variables.items():
            if isinstance(variable, Integer):
                values[name] = integers[variable.position]
            elif isinstance(variable, Boolean):
                values[name] = booleans[variable.first]
            else:
                values[name] = variable.value_of(booleans.index(True, variable.first))
        return values

    def true_literals(self, values: Mapping[str, Value]) -> list[int]:
        """One for each of the formula's Booleans."""
        literals = list(range(-1, -self.boolean_count - 1, -1))
        for name, variable in self.variables.items():
            if not isinstance(variable, Integer):
                number = variable.number_of(values[name])
                literals[abs(number) - 1] = number
        return literals

    def first_broken(self, values: Mapping[str, Value]) -> int | None:
        """The index of a hard rule that does not hold, if there is one."""
        evaluation, true = Evaluation(values), set(self.true_literals(values))
        for index, rule in enumerate(self.rules):
            if rule.weight is None:
                clause = short_clause(rule.body)
                if true.isdisjoint(clause) if clause else not evaluation.of(rule.body):
                    return index
        return None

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
