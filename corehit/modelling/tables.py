"""The nodes that look values up: tables of allowed or forbidden rows, and an element of a table."""

from collections.abc import Sequence
from typing import Any

from corehit.base.result import Value
from corehit.modelling.expressions import Constraint, Term
from corehit.modelling.ownership import owner_of
from corehit.modelling.sums import Sum

Item = Any
"""A `Choice`, or a `Sum` that has no denominator."""


class Table(Constraint):
    """The items have the values of one of the rows, or of none."""

    __slots__ = ("columns", "is_allowed", "items")

    def __init__(
        self, items: Sequence[Item], columns: Sequence[Sequence[Value]], is_allowed: bool
    ) -> None:
        self.items, self.columns, self.is_allowed = items, columns, is_allowed
        self.owner = owner_of(items)

    @property
    def children(self) -> Sequence[Item]:
        return self.items

    def negation(self) -> Constraint:
        return Table(self.items, self.columns, not self.is_allowed)


class Element(Term):
    """It has an entry for each combination of its indices' values, in the order of `product`."""

    __slots__ = ("entries", "high", "indices", "low", "sums")

    def __init__(self, indices: Sequence[Item], entries: Sequence[Sum | int]) -> None:
        self.indices, self.entries = indices, entries
        self.sums = [entry for entry in entries if isinstance(entry, Sum)]
        ends = [entry for entry in entries if not isinstance(entry, Sum)]
        ends += (end for total in self.sums for end in total.extremes)
        self.low, self.high, self.owner = min(ends), max(ends), owner_of(self.children)

    @property
    def children(self) -> Sequence[Item]:
        return [*self.indices, *self.sums]

    @property
    def is_lookup(self) -> bool:
        """Whether it is one index into numbers, which is a sum over the index's values."""
        return len(self.indices) == 1 and not self.sums


def values_of(item: Item) -> Sequence[Value]:
    """All that it might have."""
    if not isinstance(item, Sum):
        return item.values  # type: ignore[no-any-return]
    least, greatest = item.extremes
    return range(least, greatest + 1)
