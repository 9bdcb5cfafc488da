"""Sums. `+` and `*` only record their operands, so that Python's `sum` takes linear time, and the
whole is multiplied out when it is used.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from math import lcm
from typing import Any

from corehit.base.errors import ModelError
from corehit.modelling.arguments import Exact, exact
from corehit.modelling.graph import children_first
from corehit.modelling.ownership import Owner, owner_of

FEW_STEPS = 16
"""A sum that took no more to build is never worth shortening."""

LONGEST_NUMBER_BITS = 5000
"""Of a denominator or a function's value. Without a limit, a short model could fill the memory."""


class Summand:
    """A whole number in a range, which depends on variables."""

    __slots__ = ("owner",)
    owner: Owner
    low, high = 0, 1
    arity = 0
    """Quicker to ask than the class."""

    @property
    def children(self) -> Sequence[Any]:
        return ()


class Plus:
    __slots__ = ("left", "right")
    arity = 2

    def __init__(self, left: object, right: object) -> None:
        self.left, self.right = left, right


class Times:
    __slots__ = ("factor", "operand")
    arity = 1

    def __init__(self, factor: Exact, operand: object) -> None:
        self.factor, self.operand = factor, operand


class Sum:
    """Whole coefficients and a constant, over a denominator. A term may occur more than once."""

    __slots__ = ("coefficients", "constant", "denominator", "owner", "terms")

    def __init__(self, coefficients: list[Any], terms: Sequence[Any], constant: Exact = 0) -> None:
        self.denominator = 1
        if type(constant) is not int or not {int}.issuperset(map(type, coefficients)):
            scale = self.denominator = _common_denominator([*coefficients, constant])
            coefficients = [c.numerator * (scale // c.denominator) for c in coefficients]
        self.coefficients: list[int] = coefficients
        self.terms, self.constant = terms, int(constant * self.denominator)
        self.owner = owner_of(terms)

    @classmethod
    def of(cls, expression: object) -> Sum:
        coefficients, terms, seen = [], [], set()
        constant: Exact = 0
        pending: list[tuple[Any, Exact]] = [(expression, 1)]
        while pending:
            node, factor = pending.pop()
            while arity := getattr(node, "arity", -1):
                if arity == 1:
                    factor, node = factor * node.factor, node.operand
                elif arity < 0:
                    constant, factor = constant + factor * exact(node), 0
                    break
                elif node in seen:
                    return cls(*_multiplied_out(_shortened(expression, max)))
                else:
                    seen.add(node)
                    pending.append((node.right, factor))
                    node = node.left
            if factor:
                coefficients.append(factor)
                terms.append(node)
        if len(seen) > FEW_STEPS and len(seen) > 4 * len(set(terms)) + FEW_STEPS:
            _shortened(expression, sum)
        return cls(coefficients, terms, constant)

    @property
    def children(self) -> Sequence[Any]:
        return self.terms

    @property
    def extremes(self) -> tuple[int, int]:
        """Of the numerator, if the terms were independent."""
        least = greatest = self.constant
        for coefficient, term in zip(self.coefficients, self.terms, strict=True):
            least += coefficient * (term.low if coefficient > 0 else term.high)
            greatest += coefficient * (term.high if coefficient > 0 else term.low)
        return least, greatest

    def times(self, factor: Exact) -> Sum:
        """The numerator, times a number."""
        return Sum(
            [factor * each for each in self.coefficients], self.terms, factor * self.constant
        )

    def minus(self, other: Sum) -> Sum:
        (left, right), denominator = over_one_denominator([self, other])
        coefficients = left.coefficients + [-each for each in right.coefficients]
        total = Sum(coefficients, [*left.terms, *right.terms], left.constant - right.constant)
        total.denominator = denominator
        return total

    def numerator(self) -> Plus:
        """As an expression again."""
        return _added_up(self.coefficients, self.terms, self.constant)


def over_one_denominator(items: Iterable[object]) -> tuple[list[Sum], int]:
    """Of sums, expressions or numbers: their numerators, and the denominator."""
    sums = [item if isinstance(item, Sum) else Sum.of(item) for item in items]
    common = _common_denominator(sums)
    return sums if common == 1 else [s.times(common // s.denominator) for s in sums], common


def _common_denominator(items: Iterable[Sum | Exact]) -> int:
    common = 1
    for denominator in {each.denominator for each in items}:
        if (common := lcm(common, denominator)).bit_length() > LONGEST_NUMBER_BITS:
            raise ModelError("the fractions here have no small common denominator. Round them.")
    return common


def _added_up(coefficients: Sequence[Exact], terms: Sequence[Any], constant: Exact) -> Plus:
    return Plus(reduce(Plus, map(Times, coefficients, terms), 0), constant)  # type: ignore[arg-type]


def _multiplied_out(expression: object) -> tuple[list[Exact], list[Any], Exact]:
    """Slower than `Sum.of` on a tree, but it visits a shared sum only once."""
    factors: dict[object, Exact] = defaultdict(int, {expression: 1})
    constant: Exact = 0
    for node in reversed(children_first([expression], _operands)):
        factor = factors.pop(node) * (node.factor if isinstance(node, Times) else 1)
        for operand in _operands(node):
            if isinstance(operand, Summand | Plus | Times):
                factors[operand] += factor
            else:
                constant += factor * operand
    terms = [term for term, factor in factors.items() if factor]
    return [factors[term] for term in terms], terms, constant


def _shortened(expression: object, combine: Callable[..., int]) -> object:
    """Multiply out, in place, each part that has far more operations than the whole has terms.

    So a sum that is used many times costs its terms each time, and not the steps that built it.
    The sizes of operands are combined by `sum` in a tree, and by `max` if they may share parts.
    """
    nodes, sizes = children_first([expression], _operands), dict[object, int]()
    terms = {each for node in nodes for each in _operands(node) if isinstance(each, Summand)}
    for node in nodes:
        sizes[node] = 1 + combine(sizes.get(operand, 0) for operand in _operands(node))
        if isinstance(node, Plus) and sizes[node] > 4 * len(terms) + FEW_STEPS:
            coefficients, own_terms, constant = _multiplied_out(node)
            short = _added_up(coefficients, own_terms, constant)
            node.left, node.right, sizes[node] = short.left, short.right, 2 * len(own_terms)
    return expression


def _operands(node: object) -> Sequence[Any]:
    if isinstance(node, Plus):
        return node.left, node.right
    return (node.operand,) if isinstance(node, Times) else ()
