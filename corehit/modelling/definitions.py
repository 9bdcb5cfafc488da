"""What ties the integer of a function to its operands. Each has a value whatever theirs are."""

from collections.abc import Iterator
from itertools import product

from corehit.base import constraints as whole
from corehit.base.cancellation import check_cancelled
from corehit.encodings.decompositions import decompose
from corehit.modelling.expressions import AnyOf, Constraint, Function, Term, expression_of
from corehit.modelling.integers import Integers
from corehit.modelling.sums import Sum
from corehit.modelling.tables import Element, Table, values_of


def define(integers: Integers, term: Term) -> Iterator[Constraint]:
    """Adds to the flat model, and yields constraints that must hold too."""
    if isinstance(term, Element):
        yield from _element(integers, term)
    elif not isinstance(term, Function):  # A witness is free.
        return
    elif term.name == "product":
        _product(integers, term)
    elif term.name in ("quotient", "remainder"):
        yield _division(term)
    else:
        yield from _extreme(integers, term)


def _extreme(integers: Integers, function: Function) -> Iterator[Constraint]:
    """Over counts of conditions it is a few rows, which an LP sees through."""
    sign, sums = -1 if function.name == "minimum" else 1, function.operands
    terms = [term for total in sums for term in total.terms]
    if len(terms) > len(sums) and all(isinstance(term, Constraint) for term in terms):
        items = [expression_of(total) for total in sums]
        items += [-items[0]] if function.name == "abs" else []
        yield from (sign * function >= sign * item for item in items)
        yield AnyOf.of(sign * function <= sign * item for item in items)
        return
    operands = [sign * integers.operand(total) for total in sums]
    operands += [-operands[0]] if function.name == "abs" else []
    integers.flat.add_global(whole.Maximum(sign * integers.of_term(function)[0], (*operands,)))


def _product(integers: Integers, function: Function) -> None:
    flat, (target, _) = integers.flat, integers.of_term(function)
    left, right = map(integers.operand, function.operands)
    if left == right:
        flat.add_sum([(1, target)], 0, [])
    if min(flat.width(left), flat.width(right)) <= 1:
        decompose(flat, whole.Product(target, left, right))
    else:
        flat.add_global(whole.Product(target, left, right))


def _division(function: Function) -> Constraint:
    """As in Python, the remainder has the sign of the divisor."""
    dividend, divisor = function.operands
    factor = expression_of(divisor) if divisor.terms else divisor.constant
    if function.name == "remainder":
        quotient = Function("quotient", [dividend, divisor])
        return function == expression_of(dividend) - quotient * factor
    rest = expression_of(dividend) - function * factor
    if divisor.extremes[0] > 0:
        return (rest >= 0) & (rest < factor)
    return (rest <= 0) & (rest > factor)


def _element(integers: Integers, element: Element) -> Iterator[Constraint]:
    flat, indices = integers.flat, element.indices
    cells = list(product(*map(values_of, indices)))
    if not element.sums:
        entries = [entry for entry in element.entries if isinstance(entry, int)]
        yield Table([*indices, Sum.of(element)], [*zip(*cells, strict=True), entries], True)
        return
    selectors, items = [], []
    for cell, entry in zip(cells, element.entries, strict=True):
        check_cancelled()
        if not flat.is_false(selector := flat.conjunction(map(integers.equals, indices, cell))):
            selectors.append(selector)
            items.append(
                integers.operand(entry) if isinstance(entry, Sum) else flat.constant(entry)
            )
    flat.add_global(whole.Element(integers.of_term(element)[0], (*selectors,), (*items,)))
