"""What the operators build: an immutable graph of sums and constraints, which may share nodes.

Models have millions of nodes, so these are plain classes with slots. The graph can be of any depth,
so nothing recurses on it, and `~`, `|`, `&` and `+` take constant time.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter, mul
from typing import Any, NoReturn, Protocol, Self

import numpy as np

from corehit.base.errors import ModelError
from corehit.base.result import Value
from corehit.base.weights import as_whole
from corehit.encodings.rows import WIDEST_SUM, saturated
from corehit.modelling.ownership import NO_OWNER, Owner, owner_of

FEW_PARTS = 16
"""A conjunction or disjunction with no more is copied where it is used, and not shared."""

_width = attrgetter("width")


class Declared(Protocol):
    """What a constraint needs of a variable."""

    name: str
    owner: Owner

    @property
    def values(self) -> Sequence[Value]: ...
    def number_of(self, value: object) -> int: ...
    def value_of(self, number: int) -> Value: ...


class Expression:
    """A whole number that depends on variables. A constraint counts 1 if it holds, and else 0."""

    __slots__ = ()
    __array_ufunc__ = None  # So that NumPy's integers leave the arithmetic to us.
    __hash__ = object.__hash__

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __add__(self, other: Expression | int) -> Expression:
        return _Plus(self, other if isinstance(other, Expression) else whole(other))

    __radd__ = __add__

    def __sub__(self, other: Expression | int) -> Expression:
        return self + -(other if isinstance(other, Expression) else whole(other))

    def __rsub__(self, other: int) -> Expression:
        return -self + other

    def __neg__(self) -> Expression:
        return self * -1

    def __mul__(self, factor: int) -> Expression:
        return _Times(factor if type(factor) is int else whole(factor), self)

    __rmul__ = __mul__

    def __le__(self, other: Expression | int) -> Constraint:
        return self._compare(other, None, 0)

    def __lt__(self, other: Expression | int) -> Constraint:
        return self._compare(other, None, -1)

    def __ge__(self, other: Expression | int) -> Constraint:
        return self._compare(other, 0, None)

    def __gt__(self, other: Expression | int) -> Constraint:
        return self._compare(other, 1, None)

    def __eq__(self, other: Expression | int) -> Constraint:  # type: ignore[override]
        return self._compare(other, 0, 0)

    def __ne__(self, other: Expression | int) -> Constraint:  # type: ignore[override]
        return ~(self == other)

    def __bool__(self) -> NoReturn:
        raise ModelError(
            "a variable or constraint has no value until the model is solved, so it cannot stand "
            "in if, and, or, not, any, all or a chain like 1 <= x <= 3. Write a.implies(b), a & b, "
            "a | b, ~a, any_of or all_of, with comparisons in brackets; or read result.values."
        )

    def _compare(self, other: Expression | int, low: int | None, high: int | None) -> Constraint:
        """The difference of the two is from `low` to `high`."""
        if isinstance(other, Expression):
            return Sum.of(self - other).between(low, high)
        return Sum.of(self, -whole(other)).between(low, high)


class _Plus(Expression):
    """Multiplied out only when it is compared, so that `sum` takes linear time."""

    __slots__ = ("left", "right")

    def __init__(self, left: Expression | int, right: Expression | int) -> None:
        self.left, self.right = left, right

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle would recurse along the chain."""
        total = Sum.of(self)
        return _added_up, (total.coefficients, total.terms, total.constant)


def _added_up(coefficients: list[int], terms: Sequence[Term], constant: int) -> _Plus:
    return _Plus(sum(map(_Times, coefficients, terms)), constant)


class _Times(Expression):
    __slots__ = ("factor", "operand")

    def __init__(self, factor: int, operand: Expression) -> None:
        self.factor, self.operand = factor, operand

    def __mul__(self, factor: int) -> Expression:
        return _Times(self.factor * whole(factor), self.operand)

    __rmul__ = __mul__


class Term(Expression):
    """What a sum is made of: a constraint or an integer variable."""

    __slots__ = ("owner",)
    owner: Owner
    low, high, width = 0, 1, 1

    @property
    def children(self) -> Sequence[Term]:
        return ()

    def between(self, low: int | None, high: int | None) -> Constraint:
        if_true, if_false = (
            (low is None or low <= value) and (high is None or value <= high) for value in (1, 0)
        )
        assert isinstance(self, Constraint)
        if if_true == if_false:
            return TRUE if if_true else FALSE
        return self if if_true else ~self


class Constraint(Term):
    """Something that holds or does not. Combine them with `&`, `|`, `~` and `implies`."""

    __slots__ = ()

    def __invert__(self) -> Constraint:
        return Not(self)

    def negation(self) -> Constraint:
        """`~self`, with the negation moved one level down."""
        raise NotImplementedError

    def __or__(self, other: Constraint | bool) -> Constraint:
        if not isinstance(other, Constraint):
            other = as_constraint(other)
        return AnyOf(
            (self.parts if type(self) is AnyOf and len(self.parts) <= FEW_PARTS else (self,))
            + (other.parts if type(other) is AnyOf and len(other.parts) <= FEW_PARTS else (other,)),
            self.owner if self.owner is other.owner else owner_of((self, other)),
        )

    def __and__(self, other: Constraint | bool) -> Constraint:
        return AllOf.of((self, other))

    __ror__, __rand__ = __or__, __and__

    def implies(self, other: Constraint | bool) -> Constraint:
        """If this holds, so does the other."""
        return ~self | other


class Literal(Constraint):
    """A variable has a value, or an integer reaches one; or, with a negative number, does not."""

    __slots__ = ("number", "variable")

    def __init__(self, variable: Declared, number: int) -> None:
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


class _Junction(Constraint):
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


class AnyOf(_Junction):
    __slots__ = ()

    def negation(self) -> Constraint:
        return AllOf(tuple([~part for part in self.parts]), self.owner)


class AllOf(_Junction):
    __slots__ = ()

    def negation(self) -> Constraint:
        return AnyOf(tuple([~part for part in self.parts]), self.owner)


TRUE, FALSE = AllOf((), NO_OWNER), AnyOf((), NO_OWNER)


def is_small(term: Term) -> bool:
    """Whether it is a conjunction or a disjunction of a few literals."""
    if not isinstance(term, _Junction) or len(term.parts) > FEW_PARTS:
        return False
    return all(isinstance(part, Literal) for part in term.parts)


class Sum:
    """An expression, multiplied out. A term may occur more than once."""

    __slots__ = ("coefficients", "constant", "owner", "terms")

    def __init__(self, coefficients: list[int], terms: Sequence[Term], constant: int = 0) -> None:
        self.coefficients, self.terms, self.constant = coefficients, terms, constant
        self.owner = owner_of(terms)

    @classmethod
    def of(cls, expression: Expression | int, constant: int = 0) -> Sum:
        coefficients, terms, seen, rest = [], [], set(), constant
        pending: list[tuple[Any, int]] = [(expression, 1)]
        while pending:
            node, factor = pending.pop()
            while (kind := type(node)) is _Plus or kind is _Times:
                if kind is _Plus:
                    if node in seen:
                        return cls._of_graph(_shortened(expression, max), constant)
                    seen.add(node)
                    pending.append((node.right, factor))
                    node = node.left
                else:
                    factor *= node.factor
                    node = node.operand
            if not isinstance(node, Term):
                rest += factor * whole(node)
            elif factor:
                coefficients.append(factor)
                terms.append(node)
        if len(seen) > FEW_PARTS and len(seen) > 4 * len(set(terms)) + FEW_PARTS:
            _shortened(expression, sum)
        return cls(coefficients, terms, rest)

    @classmethod
    def _of_graph(cls, expression: Expression | int, constant: int) -> Sum:
        """Slower than `of` on a tree, but it visits a shared sum only once."""
        factors = Counter({expression: 1})
        for node in reversed(children_first([expression], _operands)):
            factor = factors.pop(node) * (node.factor if type(node) is _Times else 1)
            for operand in _operands(node):
                if isinstance(operand, int):
                    constant += factor * operand
                else:
                    factors[operand] += factor
        terms: list[Any] = [term for term, factor in factors.items() if factor]
        return cls([factors[term] for term in terms], terms, constant)

    @property
    def children(self) -> Sequence[Term]:
        return self.terms

    @property
    def is_too_wide(self) -> bool:
        return sum(map(abs, map(mul, self.coefficients, map(_width, self.terms)))) > WIDEST_SUM

    def checked(self) -> Sum:
        if self.is_too_wide:
            raise ModelError(
                "this sum can vary by more than 2^59, even with its coefficients clipped to the "
                "bound and divided by their common divisor. Scale its coefficients down."
            )
        return self

    @property
    def extremes(self) -> tuple[int, int]:
        """Its least and greatest value, if the terms were independent."""
        least = greatest = self.constant
        for coefficient, term in zip(self.coefficients, self.terms, strict=True):
            least += coefficient * (term.low if coefficient > 0 else term.high)
            greatest += coefficient * (term.high if coefficient > 0 else term.low)
        return least, greatest

    def between(self, low: int | None, high: int | None) -> Constraint:
        """None is no limit."""
        if len(self.terms) != 1 or not self.coefficients[0]:
            if not self.is_too_wide:
                return Linear(self, low, high)
            sides = [(1, low), (-1, high)]
            return AllOf.of(self._reduced(sign, end) for sign, end in sides if end is not None)
        (coefficient,), constant = self.coefficients, self.constant
        if coefficient < 0:
            low, high = high, low
        return self.terms[0].between(
            None if low is None else -((constant - low) // coefficient),
            None if high is None else (high - constant) // coefficient,
        )

    def _reduced(self, sign: int, bound: int) -> Constraint:
        """`sign * self >= sign * bound`, with smaller coefficients."""
        merged, first_of = Counter[Term](), dict[int, Term]()
        constant = self.constant
        for coefficient, term in zip(self.coefficients, self.terms, strict=True):
            if isinstance(term, Literal):
                if term.number < 0:
                    constant, coefficient, term = constant + coefficient, -coefficient, ~term
                term = first_of.setdefault(term.number, term)
            merged[term] += sign * coefficient
        terms = [term for term in merged if merged[term] and term.low < term.high]
        least = sign * (bound - constant) - Sum([*merged.values()], [*merged]).extremes[0]
        weights, least = saturated([abs(merged[t]) for t in terms], [*map(_width, terms)], least)
        total = Sum(
            [w if merged[t] > 0 else -w for w, t in zip(weights, terms, strict=True)], terms
        )
        return Linear(total.checked(), least + total.extremes[0], None)


class Linear(Constraint):
    __slots__ = ("least", "most", "sum")

    def __init__(self, sum: Sum, least: int | None, most: int | None) -> None:
        self.sum, self.least, self.most, self.owner = sum, least, most, sum.owner

    @property
    def children(self) -> Sequence[Term]:
        return self.sum.terms

    def negation(self) -> Constraint:
        below = [] if self.least is None else [Linear(self.sum, None, self.least - 1)]
        above = [] if self.most is None else [Linear(self.sum, self.most + 1, None)]
        return AnyOf.of(below + above)


class AllDifferent(Constraint):
    __slots__ = ("is_negated", "variables")

    def __init__(self, variables: Sequence[Declared], is_negated: bool = False) -> None:
        self.variables, self.is_negated, self.owner = variables, is_negated, owner_of(variables)

    def negation(self) -> Constraint:
        return AllDifferent(self.variables, not self.is_negated)


class Table(Constraint):
    """The variables have the values of one of the rows, or of none. A row holds their literals."""

    __slots__ = ("is_allowed", "rows", "variables")

    def __init__(
        self, variables: Sequence[Declared], rows: Sequence[Sequence[int]], is_allowed: bool
    ) -> None:
        self.variables, self.rows, self.is_allowed = variables, rows, is_allowed
        self.owner = owner_of(variables)

    def negation(self) -> Constraint:
        return Table(self.variables, self.rows, not self.is_allowed)


def children_first(
    roots: Iterable[Any], children: Callable[[Any], Sequence[Any]] = attrgetter("children")
) -> list[Any]:
    """Each node that has children, once, and after all such nodes below it."""
    order, seen = list[Any](), set()
    path = [(None, iter(roots))]
    while path:
        for node in path[-1][1]:
            if (below := children(node)) and node not in seen:
                seen.add(node)
                path.append((node, iter(below)))
                break
        else:
            order.append(path.pop()[0])
    return order[:-1]


def _shortened(expression: Expression | int, combine: Callable[..., int]) -> Expression | int:
    """Multiply out, in place, each part that has far more operations than the whole has terms.

    So a sum that is used many times costs its terms each time, and not the steps that built it.
    The sizes of operands are combined by `sum` in a tree, and by `max` if they may share parts.
    """
    nodes, sizes = children_first([expression], _operands), dict[object, int]()
    terms = {each for node in nodes for each in _operands(node) if isinstance(each, Term)}
    for node in nodes:
        sizes[node] = 1 + combine(sizes.get(operand, 0) for operand in _operands(node))
        if type(node) is _Plus and sizes[node] > 4 * len(terms) + FEW_PARTS:
            total = Sum._of_graph(node, 0)
            short = _added_up(total.coefficients, total.terms, total.constant)
            node.left, node.right, sizes[node] = short.left, short.right, 2 * len(total.terms)
    return expression


def _operands(node: object) -> Sequence[Expression | int]:
    if type(node) is _Plus:
        return node.left, node.right
    return (node.operand,) if type(node) is _Times else ()


def plain(value: Any) -> Any:
    """A NumPy scalar, such as a string from an array, as Python's own type."""
    return value.item() if isinstance(value, np.generic) else value


def whole(number: object) -> int:
    if (value := as_whole(number)) is not None:
        return value
    if isinstance(number, Expression):
        raise ModelError(
            "a whole number is needed here, not a variable: sums must be linear. "
            "For the product of two conditions, write a & b."
        )
    raise ModelError(
        f"{number!r:.60} is not a whole number. Scale fractions up, or give them as a weight; "
        "for a choice, count a comparison such as (shift == 'late')."
    )


def as_constraint(item: object) -> Constraint:
    """True and False are taken too, since they are what comparing an empty sum gives."""
    if isinstance(item, Constraint):
        return item
    if isinstance(item, bool | np.bool_):
        return TRUE if item else FALSE
    what = "a sum" if isinstance(item, _Plus | _Times) else f"{item!r:.60}"
    raise ModelError(
        f"{what} is not a constraint. Give a Boolean variable or a comparison. "
        "Beside &, | or ~ a comparison needs brackets, as in (x == 1) | (y <= 2)."
    )


def as_constraints(items: Iterable[Constraint | bool]) -> list[Constraint]:
    return [item if isinstance(item, Constraint) else as_constraint(item) for item in listed(items)]


def listed(items: Iterable[Any]) -> list[Any]:
    if type(items) is not list and (isinstance(items, str) or not hasattr(items, "__iter__")):
        raise ModelError(f"a list is needed here, not {items!r:.60}. Put the items in brackets.")
    return list(items)
