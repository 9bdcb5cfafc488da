"""Constraints over lists: clauses, cardinality constraints, all-different and tables."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import ModelError
from corehit.base.result import Value
from corehit.modelling.arguments import flat_list, listed, whole
from corehit.modelling.expressions import (
    AllOf,
    AnyOf,
    Constraint,
    Expression,
    Linear,
    Operand,
    as_constraint,
    as_constraints,
    between,
    expression_of,
)
from corehit.modelling.ownership import owner_of
from corehit.modelling.sums import Sum, over_one_denominator
from corehit.modelling.tables import Item, Table
from corehit.modelling.variables import Choice, Variable, Witness

Conditions = Iterable[Constraint | bool]


class AllDifferent(Constraint):
    __slots__ = ("items",)

    def __init__(self, items: Sequence[Item]) -> None:
        self.items, self.owner = items, owner_of(items)

    @property
    def children(self) -> Sequence[Item]:
        return self.items

    def negation(self) -> Constraint:
        """Two take a value that some choice has, or two of the sums are equal to some number."""
        sums = [item for item in self.items if isinstance(item, Sum)]
        takers = defaultdict[Value, list[Constraint]](list)
        for choice in (item for item in self.items if isinstance(item, Choice)):
            check_cancelled()
            for value in choice.values:
                takers[value].append(choice == value)
        for value, conditions in takers.items():
            if isinstance(value, int):
                conditions += (Linear(total, value, value) for total in sums)
        groups = list(takers.values())
        if len(sums) == 2:
            return AnyOf.of([*map(_twice, groups), between(sums[0].minus(sums[1]), 0, 0)])
        if ends := [end for total in sums for end in total.extremes]:
            number = Witness(min(ends), max(ends))
            groups.append([number == expression_of(total) for total in sums])
        return AnyOf.of(map(_twice, groups))


def any_of(conditions: Conditions) -> Constraint:
    """At least one holds: a clause."""
    return AnyOf.of(conditions)


def all_of(conditions: Conditions) -> Constraint:
    """All hold. As a soft constraint it costs its weight once, however many do not."""
    return AllOf.of(conditions)


def at_most(count: int, conditions: Conditions) -> Constraint:
    return between(_count(conditions), None, whole(count), "at_most")


def at_least(count: int, conditions: Conditions) -> Constraint:
    return between(_count(conditions), whole(count), None, "at_least")


def exactly(count: int, conditions: Conditions) -> Constraint:
    return between(_count(conditions), whole(count), whole(count), "exactly")


def all_different(items: Iterable[Operand | Choice]) -> Constraint:
    """No two have the same value."""
    given = flat_list(items)
    if any(isinstance(item, Choice) for item in given):
        return AllDifferent([as_item(item) for item in given])
    return AllDifferent(over_one_denominator(given)[0])


def allowed(items: Iterable[Expression | Choice], rows: Iterable[Iterable[Value]]) -> Constraint:
    """The items have the values of one of the rows."""
    given = listed(items)
    table = [row if type(row) is tuple else listed(row) for row in listed(rows)]
    if uneven := [row for row in table if len(row) != len(given)]:
        raise ModelError(
            f"the row {uneven[0]!r:.60} needs one value for each of the {len(given)} variables."
        )
    sums = [as_item(item) for item in given]
    if not (given and table):
        return as_constraint(bool(table))
    return Table(sums, list(map(_column, given, zip(*table, strict=True))), is_allowed=True)


def forbidden(items: Iterable[Expression | Choice], rows: Iterable[Iterable[Value]]) -> Constraint:
    """The items have the values of none of the rows."""
    return allowed(items, rows).negation()


def as_item(item: object) -> Item:
    if isinstance(item, Choice):
        return item
    if (total := item if isinstance(item, Sum) else Sum.of(item)).denominator > 1:
        raise ModelError(f"{item!s:.60} has fractions, but here it must be a whole number.")
    return total


def _count(conditions: Conditions) -> Sum:
    terms = as_constraints(conditions)
    return Sum([1] * len(terms), terms)


def _twice(conditions: Conditions) -> Constraint:
    return at_least(2, conditions)


def _column(item: object, values: Sequence[Any]) -> list[Value]:
    """Each distinct value is checked once."""
    check_cancelled()
    check = item.checked if isinstance(item, Variable) else whole
    try:
        checked = {value: check(value) for value in dict.fromkeys(values)}
    except TypeError:  # A value that cannot be hashed, for which the check has advice.
        return [check(value) for value in values]
    return list(map(checked.__getitem__, values))
