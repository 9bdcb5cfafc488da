"""Declaring variables and adding constraints: all of `Model` but its files."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

from corehit.base.errors import ModelError
from corehit.base.formula import Formula
from corehit.base.weights import ExactWeight, Weight, parse_weight
from corehit.modelling.expressions import (
    FOREIGN,
    AllOf,
    Constraint,
    Expression,
    Sum,
    as_constraint,
    listed,
    whole,
)
from corehit.modelling.model_formula import encode
from corehit.modelling.statement import HIGHEST_NUMBER, Rule, Statement
from corehit.modelling.variables import Boolean, Choice, Integer, Variable

Requirement = Constraint | bool | Iterable[Constraint | bool]
"""A constraint, or several that count as one."""

Declared = TypeVar("Declared", Boolean, Choice, Integer)


class ModelBuilder:
    """Named variables, and the constraints that must or should hold. `corehit.solve` takes one."""

    def __init__(self) -> None:
        self._statement, self._owner = Statement(), object()

    def __repr__(self) -> str:
        variables, rules = self._statement.variables, self._statement.rules
        return f"<Model: {len(variables)} variables, {len(rules)} constraints>"

    # Variables

    def boolean(self, name: str) -> Boolean:
        return self._declare(Boolean(self._owner, name, self._statement.size + 1))

    def choice(self, name: str, values: Iterable[str | int]) -> Choice:
        """A variable that takes one of the values."""
        return self._declare(Choice(self._owner, name, self._statement.size + 1, listed(values)))

    def integer(self, name: str, low: int, high: int) -> Integer:
        """A whole number from `low` to `high`, both included."""
        return self._declare(Integer(self._owner, name, self._statement.size + 1, low, high))

    def __getitem__(self, name: str) -> Any:
        """The variable of that name."""
        return self._statement.variable(name)

    def __contains__(self, name: str) -> bool:
        return name in self._statement.variables

    # Constraints

    def require(self, constraint: Requirement, label: str | None = None) -> None:
        """It must hold. In an explanation, all that share a label count as one."""
        self._add(Rule(_as_one(constraint), label))

    def prefer(
        self,
        constraint: Requirement,
        label: str | None = None,
        *,
        weight: Weight = 1,
        rank: int = 1,
    ) -> None:
        """It should hold, or its weight is paid. Rank 1 outweighs all of rank 2, and so on."""
        self._add(Rule(_as_one(constraint), label, _weight(weight), _rank(rank)))

    def minimise(
        self,
        total: Expression | int,
        label: str | None = None,
        *,
        weight: Weight = 1,
        rank: int = 1,
    ) -> None:
        """Its value is paid, times the weight."""
        self._add(Rule(Sum.of(total), label, _weight(weight), _rank(rank)))

    def maximise(
        self,
        total: Expression | int,
        label: str | None = None,
        *,
        weight: Weight = 1,
        rank: int = 1,
    ) -> None:
        """The same as minimising its negative."""
        self.minimise(
            0 - (total if isinstance(total, Expression) else whole(total)),
            label,
            weight=weight,
            rank=rank,
        )

    def set_weight(self, label: str, weight: Weight) -> None:
        """Change the weight of each soft constraint or objective with that label."""
        rules = self._statement.rules
        for index in self._statement.soft_rules(label):
            rules[index] = replace(rules[index], weight=_weight(weight))

    def _encode(self, round_weights: int | None = None) -> Formula:
        return encode(self._statement.snapshot(), round_weights)

    def _declare(self, variable: Declared) -> Declared:
        statement, name = self._statement, variable.name
        if not isinstance(name, str) or not name:
            raise ModelError(f"a variable's name must be a string, not {name!r:.60}.")
        if name in statement.variables:
            raise ModelError(
                f"there is a variable {name!r:.60} already. Choose another name, "
                "or look that one up with model[name]."
            )
        if statement.size + variable.size > HIGHEST_NUMBER:
            raise ModelError("the variables have too many values in all. Narrow their ranges.")
        statement.variables[name] = variable
        statement.size += variable.size
        return variable

    def _add(self, rule: Rule) -> None:
        if rule.body.owner is not self._owner and rule.body.owner is not None:
            raise ModelError(FOREIGN)
        if rule.label is not None and not isinstance(rule.label, str):
            raise ModelError(
                f"a label must be a string, not {rule.label!r:.60}. Give a weight as weight=..., "
                "and several constraints as one list."
            )
        self._statement.rules.append(rule)


def _as_one(constraint: Requirement) -> Constraint:
    if isinstance(constraint, Constraint):
        return constraint
    if isinstance(constraint, Iterable) and not isinstance(constraint, str | Variable):
        return AllOf.of(constraint)
    return as_constraint(constraint)


def _weight(weight: Weight) -> ExactWeight:
    parsed = parse_weight(weight)
    if parsed is None:
        raise ModelError(
            f"the weight {weight!r:.40} is not a number from 0 up. "
            "To reward something, prefer it; to penalise it, prefer its opposite, ~constraint."
        )
    return parsed


def _rank(rank: int) -> int:
    if type(rank) is not int or rank < 1:
        raise ModelError(f"the rank {rank!r:.40} is not a whole number from 1, which comes first.")
    return rank
