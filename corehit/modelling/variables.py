"""The three kinds of variable. Each takes a run of Boolean numbers, from `first` on."""

from __future__ import annotations

from typing import Any, NoReturn

from corehit.base.errors import ModelError
from corehit.base.options import suggestion
from corehit.base.result import Value
from corehit.base.weights import as_whole
from corehit.modelling.expressions import (
    FALSE,
    TRUE,
    AllOf,
    Constraint,
    Expression,
    Literal,
    Table,
    Term,
    plain,
    whole,
)
from corehit.modelling.ownership import Owner

LARGEST_DOMAIN = 100_000
"""Values. Each costs a Boolean variable or two."""


class Boolean(Literal):
    """True or false. It is a constraint itself, and counts as 1 or 0 in a sum."""

    __slots__ = ("first", "name")
    __hash__ = object.__hash__
    values = (False, True)
    size = 1

    def __init__(self, owner: Owner, name: str, first: int) -> None:
        self.owner, self.name, self.first = owner, name, first
        super().__init__(self, first)

    def __repr__(self) -> str:
        return f"<Boolean {self.name!r}>"

    def __eq__(self, other: Expression | Choice | int) -> Constraint:  # type: ignore[override]
        return _same(self, other) if isinstance(other, Choice) else super().__eq__(other)

    def number_of(self, value: object) -> int:
        if as_whole(value) not in (0, 1):
            raise ModelError(f"{self.name!r} is true or false, and cannot be {value!r:.60}.")
        return self.first if value else -self.first

    def value_of(self, number: int) -> Value:
        return number > 0

    def value_in(self, assignment: list[bool]) -> Value:
        return assignment[self.first]


class Choice:
    """One of a list of strings or whole numbers. Compare it with `==` and `!=`."""

    __slots__ = ("_numbers", "first", "name", "owner", "size", "values")
    __hash__ = object.__hash__
    __bool__ = Expression.__bool__
    __array_ufunc__ = None

    def __init__(self, owner: Owner, name: str, first: int, values: list[Any]) -> None:
        self.values = tuple(_choice_value(name, plain(value)) for value in values)
        self._numbers: dict[object, int] = {
            value: number for number, value in enumerate(self.values, first)
        }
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
        number = self._numbers.get(value if isinstance(value, str) else as_whole(value))
        if number is None:
            hint = suggestion(str(value), map(str, self.values))
            raise ModelError(f"{self.name!r} has no value {value!r:.60}. {hint:.200}")
        return number

    def value_of(self, number: int) -> Value:
        return self.values[number - self.first]

    def value_in(self, assignment: list[bool]) -> Value:
        return self.value_of(assignment.index(True, self.first))


class Integer(Term):
    """A whole number in a range.

    It has a literal for each value, and then a bound literal for reaching each but the lowest.
    """

    __slots__ = ("first", "high", "low", "name", "size", "values", "width")
    __hash__ = object.__hash__

    def __init__(self, owner: Owner, name: str, first: int, low: int, high: int) -> None:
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
    def bound_literals(self) -> range:
        return range(self.first + len(self.values), self.first + self.size)

    def between(self, low: int | None, high: int | None) -> Constraint:
        low = self.low if low is None else max(low, self.low)
        high = self.high if high is None else min(high, self.high)
        if low >= high:
            return Literal(self, self.number_of(low)) if low == high else FALSE
        bounds = self.bound_literals
        reaches = Literal(self, bounds[low - self.low - 1]) if low > self.low else TRUE
        stops = Literal(self, -bounds[high - self.low]) if high < self.high else TRUE
        return AllOf.of((reaches, stops))

    def number_of(self, value: object) -> int:
        if (number := as_whole(value)) is None or number not in self.values:
            raise ModelError(
                f"{self.name!r} is from {self.low} to {self.high}, and cannot be {value!r:.60}."
            )
        return self.first + number - self.low

    def value_of(self, number: int) -> Value:
        return self.values[number - self.first]

    def value_in(self, assignment: list[bool]) -> Value:
        return self.value_of(assignment.index(True, self.first))


Variable = Boolean | Choice | Integer


def _same(one: Variable, other: Variable) -> Constraint:
    shared = set[Value](other.values)
    rows = [(one.number_of(v), other.number_of(v)) for v in one.values if v in shared]
    return Table((one, other), rows, True)


def _choice_value(name: str, value: object) -> str | int:
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or (number := as_whole(value)) is None:
        raise ModelError(
            f"{name!r} cannot have the value {value!r:.60}. Give strings or whole numbers."
        )
    return number


def _checked_count(name: str, count: int) -> int:
    if count < 1:
        raise ModelError(f"{name!r} has no values. Give it at least one.")
    if count > LARGEST_DOMAIN:
        raise ModelError(
            f"{name!r} has over {LARGEST_DOMAIN} values. Use a coarser unit, or a sum of digits."
        )
    return count
