"""Expressions over lists: the greatest, the least, and the one at an index."""

from collections.abc import Iterable
from typing import Any

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import ModelError
from corehit.base.result import Value
from corehit.modelling.arguments import flat_list, listed
from corehit.modelling.constraints import as_item
from corehit.modelling.expressions import Expression, Operand, applied
from corehit.modelling.sums import over_one_denominator
from corehit.modelling.tables import Element, values_of
from corehit.modelling.variables import Choice

Index = Expression | Choice | int


def maximum(items: Iterable[Operand]) -> Expression:
    return applied("maximum", _some(items))


def minimum(items: Iterable[Operand]) -> Expression:
    return applied("minimum", _some(items))


def element(table: Any, index: Index | tuple[Index, ...]) -> Expression:
    """`table[index]`, from a list or a mapping. A nested table takes a tuple of indices."""
    indices = [as_item(each) for each in (index if isinstance(index, tuple | list) else [index])]
    entries = [table]
    for values in map(values_of, indices):
        check_cancelled()
        entries = [entry for row in entries for entry in _looked_up(row, values)]
    if all(type(entry) is int for entry in entries):
        return Element(indices, entries)
    sums, denominator = over_one_denominator(entries)
    numerator = Element(indices, [each if each.terms else each.constant for each in sums])
    return numerator if denominator == 1 else numerator / denominator


def _some(items: Iterable[Operand]) -> list[Operand]:
    if not (given := flat_list(items)):
        raise ModelError("an empty list has no maximum or minimum. Add a number, such as 0.")
    return given


def _looked_up(table: Any, values: Iterable[Value]) -> list[Any]:
    """A series or a frame of pandas goes by its index, as a mapping does by its keys."""
    pairs = getattr(table, "iterrows", None) or getattr(table, "items", None)
    entries = dict(pairs() if pairs else enumerate(listed(table)))
    try:
        return [entries[value] for value in values]
    except KeyError as error:
        raise ModelError(
            f"the index could be {error.args[0]!r:.60}, for which the table has no entry. "
            "Narrow its range, or require it equal to an integer of the table's range, "
            "and use that."
        ) from None
