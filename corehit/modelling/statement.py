"""A model as plain data: its variables, and its constraints and objectives in order."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from corehit.base.clauses import Assignment, true_literals, truth_table
from corehit.base.errors import ModelError
from corehit.base.formula import MAX_VARIABLE
from corehit.base.result import Value, Values
from corehit.base.weights import ExactWeight
from corehit.modelling.evaluation import Evaluation
from corehit.modelling.generic import text_of
from corehit.modelling.graph import children_first
from corehit.modelling.ownership import FOREIGN
from corehit.modelling.rules import Rule, Rules
from corehit.modelling.spelling import hint
from corehit.modelling.sums import Sum
from corehit.modelling.variables import Boolean, Choice, Integer, Variable

__all__ = ["HIGHEST_NUMBER", "Rule", "Statement"]

HIGHEST_NUMBER = MAX_VARIABLE // 4
"""Of a user's Boolean, internally or in a file. Higher numbers are left for helper variables."""


@dataclass(eq=False)
class Statement:
    variables: dict[str, Variable] = field(default_factory=dict)
    rules: Rules = field(default_factory=Rules)
    boolean_names: list[str] = field(default_factory=list)
    boolean_numbers: list[int] = field(default_factory=list)
    """Of the variables that are Booleans, and which of the formula's Booleans each is."""
    choices: list[Choice] = field(default_factory=list)
    integers: list[Integer] = field(default_factory=list)
    digit_starts: list[int] = field(default_factory=list)
    """Where each integer's digits start in an `assignment`."""
    size: int = 0
    """How many literals an `assignment` has."""
    file_numbers: list[int] = field(default_factory=list)
    """The numbers that a file gave to the first variables, ascending."""
    declared_variables: int = 0
    """How many that file declares, whether or not they occur."""
    lines: list[int] = field(default_factory=list)
    """Where in that file the first rules stand."""
    is_quoted: bool = False
    """Those rules are clauses, which are labelled with their own text."""
    warnings: list[str] = field(default_factory=list)
    _soft_by_label: dict[str, list[int]] = field(default_factory=dict)
    """Snapshots share its lists, so those are replaced and never changed."""
    _indexed_count: int = 0
    _weight_changes: int = 0

    def __getstate__(self) -> tuple[object, dict[str, Any]]:
        """Pickle recurses on nodes that it has not met, so it is given the deepest first."""
        return children_first(self.rules.others.values()), vars(self)

    def __setstate__(self, state: tuple[object, dict[str, Any]]) -> None:
        vars(self).update(state[1])

    def snapshot(self) -> Statement:
        return replace(self, **{name: copy.copy(value) for name, value in vars(self).items()})

    @property
    def boolean_count(self) -> int:
        """How many of a formula's Booleans the variables take."""
        return len(self.rules.variables)

    @property
    def revision(self) -> int:
        """It goes up with every change."""
        return len(self.variables) + len(self.rules) + self._weight_changes

    def declare(self, variable: Variable) -> None:
        self.variables[variable.name] = variable
        if isinstance(variable, Boolean):
            self.boolean_names.append(variable.name)
            self.boolean_numbers.append(variable.first)
            self.rules.variables.append(variable)
        elif isinstance(variable, Choice):
            self.choices.append(variable)
            self.rules.variables += [variable] * variable.size
        else:
            self.integers.append(variable)
            self.digit_starts.append(self.size)
        self.size += variable.size

    def line(self, index: int) -> int | None:
        return self.lines[index] if index < len(self.lines) else None

    def label(self, index: int) -> str:
        if self.is_quoted and self.line(index):
            return text_of(self.rules.body(index))
        return self._label_or_place(index)

    def cited(self, index: int) -> str:
        """For an error: its label, and how it starts."""
        return f"{self._label_or_place(index):.200} ({text_of(self.rules.body(index)):.80})"

    def variable(self, key: str | Variable) -> Variable:
        if isinstance(key, Variable):
            if key.name not in self.variables or self.variables[key.name].owner != key.owner:
                raise ModelError(FOREIGN)
            return key
        if not isinstance(key, str) or key not in self.variables:
            advice = hint(str(key), self.variables) if self.variables else "Declare it first."
            raise ModelError(f"there is no variable {key!r:.60}. {advice}")
        return self.variables[key]

    def values(self, booleans: Sequence[bool] | Assignment, integers: Sequence[int]) -> Values:
        """By name, from those of the formula's Booleans by number, and of the integers."""
        truths, values = np.asarray(booleans), Values()
        if self.choices or self.integers:  # For the order.
            values.update(dict.fromkeys(self.variables, False))
        own = truths[np.fromiter(self.boolean_numbers, np.int64)]
        values.update(zip(self.boolean_names, own.tolist(), strict=True))
        true = np.flatnonzero(truths)
        taken = true[np.searchsorted(true, [choice.first for choice in self.choices])]
        for choice, number in zip(self.choices, taken.tolist(), strict=True):
            values[choice.name] = choice.value_of(number)
        values.update((each.name, integers[each.position]) for each in self.integers)
        return values

    def true_literals(self, values: Mapping[str, Value]) -> list[int]:
        """One for each of the formula's Booleans."""
        return list(true_literals(self._booleans(values)).tolist())

    def first_broken(self, values: Mapping[str, Value]) -> int | None:
        """The index of a hard rule that does not hold, if there is one."""
        rules, broken = self.rules, self.broken_rules(values)
        return next((index for index in broken if index not in rules.weights), None)

    def broken_rules(self, values: Mapping[str, Value]) -> list[int]:
        """The indices of the constraints that do not hold, hard or soft."""
        rules, value = self.rules, Evaluation(values).of
        holds = rules.clauses.satisfied(truth_table(self._booleans(values)))
        others = rules.others.values()
        holds[list(rules.others)] = [isinstance(body, Sum) or value(body) for body in others]
        return list(np.flatnonzero(~holds).tolist())

    def set_weight(self, label: str, weight: ExactWeight) -> None:
        self.rules.weights.update(dict.fromkeys(self.soft_rules(label), weight))
        self._weight_changes += 1

    def soft_rules(self, label: str) -> list[int]:
        """The indices of those with that label."""
        by_label = self.soft_labels()
        if isinstance(label, str) and label in by_label:
            return by_label[label]
        advice = hint(str(label), by_label) if by_label else "Add one with prefer."
        raise ModelError(f"no soft constraint has the label {label!r:.60}. {advice}")

    def soft_labels(self) -> Mapping[str, list[int]]:
        """Each with the indices of its rules."""
        by_label, soft, added = self._soft_by_label, self.rules.weights, defaultdict(list)
        for index in [*islice(reversed(soft), len(soft) - self._indexed_count)][::-1]:
            added[self._label_or_place(index)].append(index)
        for known in added.keys() & by_label.keys():
            added[known][:0] = by_label[known]
        by_label.update(added)
        self._indexed_count = len(soft)
        return by_label

    def _label_or_place(self, index: int) -> str:
        if label := self.rules.labels[index]:
            return label
        return f"line {line}" if (line := self.line(index)) else f"constraint {index + 1}"

    def _booleans(self, values: Mapping[str, Value]) -> Assignment:
        truths = np.zeros(self.boolean_count + 1, np.bool_)
        own = np.fromiter(map(values.__getitem__, self.boolean_names), np.bool_)
        truths[np.fromiter(self.boolean_numbers, np.int64)] = own
        truths[[choice.number_of(values[choice.name]) for choice in self.choices]] = True
        return truths
