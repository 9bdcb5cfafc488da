"""The three kinds of variable. Each takes a run of Boolean numbers, from `first` on."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import Any, NoReturn

import numpy as np

from corehit.base.errors import ModelError
from corehit.base.options import suggestion
from corehit.base.result import Value
from corehit.modelling.expressions import (
    FALSE,
    TRUE,
    AllOf,
    Constraint,
    Expression,
    Literal,
    Table,
    Term,
    whole,
)

LARGEST_DOMAIN = 100_000
"""Values. Each costs a Boolean variable or two."""


class Boolean(Literal):
    """True or false. It is a constraint itself, and counts as 1 or 0 in a sum."""

    __slots__ = ("first", "name")
    __hash__ = object.__hash__
    values = (False, True)
    size = 1

    def __init__(self, owner: object, name: str, first: int) -> None:
        self.owner, self.name, self.first = owner, name, first
        super().__init__(self, first)

    def __repr__(self) -> str:
        return f"<Boolean {self.name!r}>"

    def __eq__(self, other: Expression | Choice | int) -> Constraint:  # type: ignore[override]
        return _same(self, other) if isinstance(other, Choice) else super().__eq__(other)

    def number_of(self, value: object) -> int:
        if not isinstance(value, Integral | np.bool_) or int(value) not in (0, 1):
            raise ModelError(f"{self.name!r} is true or false, and cannot be {value!r:.60}.")
        return self.first if value else -self.first

    def value_in(self, assignment: list[bool]) -> Value:
        return assignment[self.first]


class Choice:
    """One of a list of strings or whole numbers. Compare it with `==` and `!=`."""

    __slots__ = ("_numbers", "first", "name", "owner", "size", "values")
    __hash__ = object.__hash__
    __bool__ = Expression.__bool__

    def __init__(self, owner: object, name: str, first: int, values: list[Any]) -> None:
        for value in values:
            if isinstance(value, bool) or not isinstance(value, str | Integral):
                raise ModelError(
                    f"{name!r} cannot have the value {value!r:.60}. Give strings or whole numbers."
                )
        self.values = tuple(value if isinstance(value, str) else int(value) for value in values)
        self._numbers = {value: number for number, value in enumerate(self.values, first)}
        if len(self._numbers) < len(values):
            raise ModelError(f"{name!r} has a value twice. List each once.")
        self.owner, self.name, self.first = owner, name, first
        self.size = _checked_count(name, len(values))

    def __repr__(self) -> str:
        return f"<Choice {self.name!r}>"

    def __eq__(self, other: Variable | str | int) -> Constraint:  # type: ignore[override]
        if isinstance(other, Choice | Integer | Boolean):
            return _same(self, other)
        return Literal(self, self.number_of(other))

    def __ne__(self, other: Variable | str | int) -> Constraint:  # type: ignore[override]
        return ~(self == other)

    def _refuse(self, *_: object) -> NoReturn:
        raise ModelError(
            f"{self.name!r} is a choice, which is neither a number nor a condition. Compare it "
            f"first, in brackets: (x == {self.values[0]!r}). For arithmetic, use model.integer."
        )

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __or__ = __ror__ = __and__ = __rand__ = __invert__ = _refuse

    def number_of(self, value: object) -> int:
        number = self._numbers.get(value) if isinstance(value, str | Integral) else None  # type: ignore[arg-type]
        if number is None:
            hint = suggestion(str(value), map(str, self.values))
            raise ModelError(f"{self.name!r} has no value {value!r:.60}. {hint:.200}")
        return number

    def value_in(self, assignment: list[bool]) -> Value:
        return self.values[assignment.index(True, self.first) - self.first]


class Integer(Term):
    """A whole number in a range.

    It has a Boolean for each value, and then a *ladder*: one for reaching each but the lowest.
    """

    __slots__ = ("first", "high", "low", "name", "size", "values", "width")
    __hash__ = object.__hash__

    def __init__(self, owner: object, name: str, first: int, low: int, high: int) -> None:
        self.owner, self.name, self.first = owner, name, first
        self.low, self.high = whole(low), whole(high)
        self.values = range(self.low, self.high + 1)
        self.size = 2 * _checked_count(name, self.high - self.low + 1) - 1
        self.width = max(self.high - self.low, 1)

    def __repr__(self) -> str:
        return f"<Integer {self.name!r}>"

    def __eq__(self, other: Expression | Choice | int) -> Constraint:  # type: ignore[override]
        return _same(self, other) if isinstance(other, Choice) else super().__eq__(other)

    @property
    def ladder(self) -> range:
        return range(self.first + len(self.values), self.first + self.size)

    def between(self, low: int | None, high: int | None) -> Constraint:
        low = self.low if low is None else max(low, self.low)
        high = self.high if high is None else min(high, self.high)
        if low >= high:
            return Literal(self, self.number_of(low)) if low == high else FALSE
        reaches = Literal(self, self.ladder[low - self.low - 1]) if low > self.low else TRUE
        stops = Literal(self, -self.ladder[high - self.low]) if high < self.high else TRUE
        return AllOf.of((reaches, stops))

    def number_of(self, value: object) -> int:
        if not isinstance(value, Integral) or int(value) not in self.values:
            raise ModelError(
                f"{self.name!r} is from {self.low} to {self.high}, and cannot be {value!r:.60}."
            )
        return self.first + int(value) - self.low

    def value_in(self, assignment: list[bool]) -> Value:
        return self.values[assignment.index(True, self.first) - self.first]


Variable = Boolean | Choice | Integer


def _same(one: Variable, other: Variable) -> Constraint:
    theirs: Sequence[Value] = other.values
    shared = set(theirs)
    return Table((one, other), [(value, value) for value in one.values if value in shared], True)


def _checked_count(name: str, count: int) -> int:
    if count < 1:
        raise ModelError(f"{name!r} has no values. Give it at least one.")
    if count > LARGEST_DOMAIN:
        raise ModelError(
            f"{name!r} has over {LARGEST_DOMAIN} values. Use a coarser unit, or a sum of digits."
        )
    return count
