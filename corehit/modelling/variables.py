"""The three kinds of variable.

A Boolean and each value of a choice are one of the formula's Booleans, from `first` on. An integer
has none of its own: it gets literals as its constraints need them.
"""

from __future__ import annotations

from typing import Any, NoReturn

from corehit.base.constraints import LARGEST_VALUE
from corehit.base.errors import ModelError
from corehit.base.result import Value
from corehit.base.weights import as_whole, parse_number
from corehit.modelling.arguments import is_array, plain, whole
from corehit.modelling.expressions import Constraint, Expression, Literal, Operand, Term
from corehit.modelling.generic import by_element
from corehit.modelling.ownership import Owner
from corehit.modelling.spelling import hint
from corehit.modelling.sums import Sum
from corehit.modelling.tables import Table

LARGEST_CHOICE = 100_000
"""Values. Each costs a Boolean."""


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

    def __eq__(self, other: Operand | Choice) -> Constraint:  # type: ignore[override]
        return other == self if isinstance(other, Choice) else super().__eq__(other)

    def checked(self, value: object) -> bool:
        if as_whole(value) not in (0, 1):
            cause = f"{self.name!r} is true or false, and cannot be {value!r:.60}."
            raise ModelError(cause + _if_quoted(value))
        return bool(value)

    def number_of(self, value: object) -> int:
        return self.first if self.checked(value) else -self.first

    def value_of(self, number: int) -> Value:
        return number > 0


class Choice:
    """One of a list of strings or whole numbers. Compare it with `==` and `!=`."""

    __slots__ = ("_numbers", "first", "name", "owner", "size", "values")
    __hash__ = object.__hash__
    __bool__ = Expression.__bool__
    __array_ufunc__ = None
    children = ()

    def __init__(self, owner: Owner, name: str, first: int, values: list[Any]) -> None:
        if not values:
            raise ModelError(f"{name!r} has no values. Give it at least one.")
        self.values = tuple(_choice_value(name, plain(value)) for value in values)
        self._numbers: dict[object, int] = {
            value: number for number, value in enumerate(self.values, first)
        }
        if len(self._numbers) < len(values):
            raise ModelError(f"{name!r} has a value twice. List each once.")
        if len(values) > LARGEST_CHOICE:
            raise ModelError(f"{name!r} has over {LARGEST_CHOICE} values. Use model.integer.")
        self.owner, self.name, self.first, self.size = owner, name, first, len(values)

    def __repr__(self) -> str:
        return f"<Choice {self.name!r}>"

    def __str__(self) -> str:
        return self.name

    def __eq__(self, other: Choice | Expression | str | int) -> Constraint:  # type: ignore[override]
        if isinstance(other, Choice):
            shared = [value for value in self.values if value in other._numbers]
            return Table((self, other), (shared, shared), True)
        if is_array(other):
            return by_element(other, self.__eq__)
        if not isinstance(other, Expression):
            return Literal(self, self.number_of(other))
        total = Sum.of(other)
        (least, greatest), scale = total.extremes, total.denominator
        numbers = [v for v in self.values if isinstance(v, int) and least <= v * scale <= greatest]
        return Table((self, total.times(1)), (numbers, [v * scale for v in numbers]), True)

    def __ne__(self, other: Choice | Expression | str | int) -> Constraint:  # type: ignore[override]
        if type(other) is str or type(other) is int:
            return Literal(self, -self.number_of(other))
        return by_element(other, self.__ne__) if is_array(other) else ~(self == other)

    def _refuse(self, *_: object) -> NoReturn:
        raise ModelError(
            f"{self.name!r} is a choice, which is neither a number nor a condition. Compare it "
            f"first, in brackets: (x == {self.values[0]!r}). For arithmetic, use model.integer."
        )

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = _refuse
    __truediv__ = __floordiv__ = __mod__ = __abs__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __or__ = __ror__ = __and__ = __rand__ = __xor__ = __rxor__ = __invert__ = _refuse

    def checked(self, value: object) -> Value:
        return self.value_of(self.number_of(value))

    def number_of(self, value: object) -> int:
        number = self._numbers.get(value if isinstance(value, str) else as_whole(value))
        if number is None:
            texts = {str(each): each for each in self.values}
            if (alike := texts.get(str(value))) is None:
                advice = hint(str(value), texts)
            else:
                kind = "string" if isinstance(alike, str) else "number"
                advice = f"It has the {kind} {alike!r:.60}, and strings differ from numbers."
            raise ModelError(f"{self.name!r} has no value {value!r:.60}. {advice}")
        return number

    def value_of(self, number: int) -> Value:
        return self.values[number - self.first]


class Integer(Term):
    """A whole number in a range."""

    __slots__ = ("high", "low", "name", "position")
    __hash__ = object.__hash__

    def __init__(self, owner: Owner, name: str, position: int, low: int, high: int) -> None:
        """`position` counts the model's integers, from 0."""
        self.owner, self.name, self.position = owner, name, position
        self.low, self.high = whole(low), whole(high)
        if self.low > self.high:
            raise ModelError(f"{name!r} has no values. Give it at least one.")
        if self.high - self.low > LARGEST_VALUE:
            raise ModelError(f"the range of {name!r} is wider than 2^60. Use a coarser unit.")

    def __repr__(self) -> str:
        return f"<Integer {self.name!r}>"

    def __eq__(self, other: Operand | Choice) -> Constraint:  # type: ignore[override]
        return other == self if isinstance(other, Choice) else super().__eq__(other)

    @property
    def values(self) -> range:
        return range(self.low, self.high + 1)

    @property
    def size(self) -> int:
        """Its binary digits in an `assignment`."""
        return max(self.high - self.low, 1).bit_length()

    @property
    def shift(self) -> int:
        """Engines see it less this, so a range may lie beyond their numbers."""
        return self.low if max(-self.low, self.high) > LARGEST_VALUE else 0

    def checked(self, value: object) -> int:
        if (number := as_whole(value)) is None or not self.low <= number <= self.high:
            raise ModelError(
                f"{self.name!r} is from {self.low} to {self.high}, and cannot be {value!r:.60}."
                + _if_quoted(value)
            )
        return number


Variable = Boolean | Choice | Integer


class Witness(Term):
    """Some number in a range, for "there is a time at which...". It may never be negated."""

    __slots__ = ("high", "low")

    def __init__(self, low: int, high: int) -> None:
        self.owner, self.low, self.high = (), low, high


def _if_quoted(value: object) -> str:
    """Advice for a number or a truth value that came as a string, as it does from a form."""
    text = value.lower() if isinstance(value, str) else ""
    is_quoted = text in ("true", "false") or parse_number(text) is not None
    return " That is a string: give it without quotes." if is_quoted else ""


def _choice_value(name: str, value: object) -> str | int:
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or (number := as_whole(value)) is None:
        raise ModelError(
            f"{name!r} cannot have the value {value!r:.60}. Give strings or whole numbers."
        )
    return number
