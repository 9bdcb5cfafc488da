"""What the operators build: an immutable graph of sums and constraints, which may share nodes.

Models have millions of nodes, so these are plain classes with slots. The graph can be of any depth,
so nothing recurses on it, and `~`, `|`, `&` and `+` take constant time.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import Any, Self

import numpy as np

from corehit.base.errors import ModelError
from corehit.modelling.arguments import Exact, Number, exact, flat_list, is_array, whole
from corehit.modelling.foreign_comparisons import hold_back
from corehit.modelling.generic import by_element, text_of
from corehit.modelling.operations import OPERATIONS, Application
from corehit.modelling.ownership import NO_OWNER, Owner, owner_of
from corehit.modelling.sums import Plus, Sum, Summand, Times, over_one_denominator

FEW_PARTS = 16
"""A conjunction or disjunction with no more is copied where it is used, and not shared."""


class Expression:
    """A number that depends on variables. A constraint counts 1 if it holds, and else 0."""

    __slots__ = ()
    __array_ufunc__ = None  # So that NumPy's numbers leave the arithmetic to us.
    __hash__ = object.__hash__

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __str__(self) -> str:
        return text_of(self)

    __repr__ = __str__

    def __add__(self, other: Operand) -> Expression:
        if type(other) is int or isinstance(other, Expression):
            return _Plus(self, other)
        return by_element(other, self.__add__) if is_array(other) else _Plus(self, exact(other))

    __radd__ = __add__

    def __sub__(self, other: Operand) -> Expression:
        if is_array(other):
            return by_element(other, self.__sub__)
        return self + -(other if isinstance(other, Expression) else exact(other))

    def __rsub__(self, other: Number) -> Expression:
        return -self + other

    def __neg__(self) -> Expression:
        return self * -1

    def __mul__(self, other: Operand) -> Expression:
        if type(other) is not int:
            if isinstance(self, Constraint) and isinstance(other, Constraint):
                return self & other
            if isinstance(other, Expression):
                return applied("product", [self, other])
            if is_array(other):
                return by_element(other, self.__mul__)
            other = exact(other)
        if type(self) is _Times:
            return _Times(other * self.factor, self.operand)
        return _Times(other, self)

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Expression:
        if not 1 <= (count := whole(exponent)) <= 64:
            raise ModelError(f"an exponent must be from 1 to 64, not {count}.")
        root = self if count == 1 else self ** (count // 2)
        return root if count == 1 else root * root * self if count % 2 else root * root

    def __truediv__(self, divisor: Number) -> Expression:
        if isinstance(divisor, Expression) or not exact(divisor):
            raise ModelError("/ needs a number other than 0. To divide by a variable, use //.")
        return self * (1 / Fraction(exact(divisor)))

    def __floordiv__(self, divisor: Operand) -> Expression:
        return _divided("quotient", self, divisor)

    def __rfloordiv__(self, dividend: Number) -> Expression:
        return _divided("quotient", dividend, self)

    def __mod__(self, divisor: Operand) -> Expression:
        return _divided("remainder", self, divisor)

    def __rmod__(self, dividend: Number) -> Expression:
        return _divided("remainder", dividend, self)

    def __abs__(self) -> Expression:
        return applied("abs", [self])

    def __le__(self, other: Operand) -> Constraint:
        return compared(self, "<=", other)

    def __lt__(self, other: Operand) -> Constraint:
        return compared(self, "<", other)

    def __ge__(self, other: Operand) -> Constraint:
        return compared(self, ">=", other)

    def __gt__(self, other: Operand) -> Constraint:
        return compared(self, ">", other)

    def __eq__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return compared(self, "==", other)

    def __ne__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return by_element(other, self.__ne__) if is_array(other) else ~(self == other)

    def __bool__(self) -> bool:
        if hold_back(self):
            return False
        raise ModelError(
            "a variable or constraint has no value until the model is solved, so it cannot stand "
            "in if, and, or, not, any, all, max, min or a chain like 1 <= x <= 3. Write "
            "a.implies(b), a & b, a | b, ~a, any_of, all_of, maximum or minimum, with comparisons "
            "in brackets; or read result.values."
        )


Operand = Expression | Number


class _Plus(Plus, Expression):
    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle would recurse along the chain."""
        return expression_of, (Sum.of(self),)


class _Times(Times, Expression):
    __slots__ = ()


def expression_of(total: Sum) -> Expression:
    return _Plus(Times(exact(Fraction(1, total.denominator)), total.numerator()), 0)


class Term(Summand, Expression):
    """What a sum is made of: a constraint, an integer variable, or a function."""

    __slots__ = ()


class Function(Application, Term):
    __slots__ = ()


def applied(name: str, items: Iterable[object]) -> Expression:
    operands, denominator = over_one_denominator(items)
    function, scale = Function(name, operands), denominator ** OPERATIONS[name].degree
    return function if scale == 1 else function / scale


def _divided(name: str, dividend: object, divisor: object) -> Expression:
    if is_array(dividend):
        return by_element(dividend, lambda each: applied(name, [each, divisor]))
    if is_array(divisor):
        return by_element(divisor, lambda each: applied(name, [dividend, each]))
    return applied(name, [dividend, divisor])


class Constraint(Term):
    """Something that holds or does not. Combine them with `&`, `|`, `^`, `~` and `implies`."""

    __slots__ = ()

    def __invert__(self) -> Constraint:
        return Not(self)

    def negation(self) -> Constraint:
        """`~self`, with the negation moved one level down."""
        raise NotImplementedError

    def __or__(self, other: Constraint | bool) -> Constraint:
        if not isinstance(other, Constraint):
            if is_array(other):
                return by_element(other, self.__or__)
            other = as_constraint(other)
        owner = self.owner if self.owner is other.owner else owner_of((self, other))
        return AnyOf(_disjuncts(self) + _disjuncts(other), owner)

    def __and__(self, other: Constraint | bool) -> Constraint:
        return by_element(other, self.__and__) if is_array(other) else AllOf.of((self, other))

    def __xor__(self, other: Constraint | bool) -> Constraint:
        if is_array(other):
            return by_element(other, self.__xor__)
        return Linear(Sum([1, 1], [self, as_constraint(other)]), 1, 1, "^")

    __ror__, __rand__, __rxor__ = __or__, __and__, __xor__

    def implies(self, other: Constraint | bool) -> Constraint:
        """If this holds, so does the other."""
        if not isinstance(other, Constraint):
            return ~self | other
        owner = self.owner if self.owner is other.owner else owner_of((self, other))
        return Implication((~self, *_disjuncts(other)), owner)


class Literal(Constraint):
    """A Boolean is true or a choice has a value; or, with a negative number, not."""

    __slots__ = ("number", "variable")

    def __init__(self, variable: Any, number: int) -> None:
        self.variable, self.number, self.owner = variable, number, variable.owner

    def __invert__(self) -> Literal:
        return Literal(self.variable, -self.number)


class Not(Constraint):
    """Of a constraint that is neither a literal nor a `Not`."""

    __slots__ = ("operand",)

    def __init__(self, operand: Constraint) -> None:
        self.operand, self.owner = operand, operand.owner

    def __invert__(self) -> Constraint:
        return self.operand

    @property
    def children(self) -> Sequence[Term]:
        return (self.operand,)


class Junction(Constraint):
    __slots__ = ("parts",)

    def __init__(self, parts: tuple[Constraint, ...], owner: Owner) -> None:
        self.parts, self.owner = parts, owner

    @property
    def children(self) -> Sequence[Term]:
        return self.parts

    @classmethod
    def of(cls, items: Iterable[Constraint | bool]) -> Constraint:
        parts: list[Constraint] = []
        for item in as_constraints(items):
            if isinstance(item, cls) and len(item.parts) <= FEW_PARTS:
                parts += item.parts
            else:
                parts.append(item)
        return parts[0] if len(parts) == 1 else cls(tuple(parts), owner_of(parts))


class AnyOf(Junction):
    __slots__ = ()

    def negation(self) -> Constraint:
        return AllOf(tuple([~part for part in self.parts]), self.owner)


class Implication(AnyOf):
    """Its first part is the negated premise. Only printing tells it from its parent."""

    __slots__ = ()


class AllOf(Junction):
    __slots__ = ()

    def negation(self) -> Constraint:
        return AnyOf(tuple([~part for part in self.parts]), self.owner)


TRUE, FALSE = AllOf((), NO_OWNER), AnyOf((), NO_OWNER)


def _disjuncts(constraint: Constraint) -> tuple[Constraint, ...]:
    if isinstance(constraint, AnyOf) and len(constraint.parts) <= FEW_PARTS:
        return constraint.parts
    return (constraint,)


Written = tuple[Sum, str, Sum | Exact] | str | None
"""For printing: the two sides and the comparison, or the name of the call that made it."""


class Linear(Constraint):
    """The sum's numerator is from `least` to `most`. None is no limit."""

    __slots__ = ("least", "most", "sum", "written")

    def __init__(
        self, sum: Sum, least: int | None, most: int | None, written: Written = None
    ) -> None:
        self.sum, self.least, self.most, self.owner = sum, least, most, sum.owner
        self.written = written

    @property
    def children(self) -> Sequence[Term]:
        return self.sum.terms

    def admits(self, value: int) -> bool:
        least, most = self.least, self.most
        return (least is None or least <= value) and (most is None or value <= most)

    def negation(self) -> Constraint:
        below = [] if self.least is None else [Linear(self.sum, None, self.least - 1)]
        above = [] if self.most is None else [Linear(self.sum, self.most + 1, None)]
        return AnyOf.of(below + above)


def compared(one: object, symbol: str, other: object) -> Constraint:
    if is_array(other):
        return by_element(other, lambda item: compared(one, symbol, item))
    left = Sum.of(one)
    right = Sum.of(other) if isinstance(other, Expression) else exact(other)
    total, limit = (left.minus(right), 0) if isinstance(right, Sum) else (left, right)
    limit *= total.denominator
    least = floor(limit) + 1 if symbol == ">" else None if "<" in symbol else ceil(limit)
    most = ceil(limit) - 1 if symbol == "<" else None if ">" in symbol else floor(limit)
    return between(total, least, most, (left, symbol, right))


def between(total: Sum, least: int | None, most: int | None, written: Written = None) -> Constraint:
    """As `Linear`, but a comparison of one constraint is that constraint or its negation."""
    linear = Linear(total, least, most, written)
    if len(total.terms) != 1 or not isinstance(term := total.terms[0], Constraint):
        return linear
    if_false = linear.admits(total.constant)
    if if_false == linear.admits(total.constant + total.coefficients[0]):
        return TRUE if if_false else FALSE
    return ~term if if_false else term


def as_constraint(item: object) -> Constraint:
    """True and False are taken too, since they are what comparing an empty sum gives."""
    if isinstance(item, Constraint):
        return item
    if isinstance(item, bool | np.bool_):
        return TRUE if item else FALSE
    what = "a sum" if isinstance(item, Plus | Times) else f"{item!r:.60}"
    raise ModelError(
        f"{what} is not a constraint. Give a Boolean variable or a comparison. "
        "Beside &, |, ^ or ~ a comparison needs brackets, as in (x == 1) | (y <= 2)."
    )


def as_constraints(items: Iterable[Constraint | bool]) -> list[Constraint]:
    given = flat_list(items)
    return [item if isinstance(item, Constraint) else as_constraint(item) for item in given]
