"""Constraints over lists: clauses, cardinality constraints, all-different and tables."""

from collections.abc import Iterable

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import ModelError
from corehit.base.result import Value
from corehit.modelling.expressions import (
    AllDifferent,
    AllOf,
    AnyOf,
    Constraint,
    Sum,
    Table,
    as_constraints,
    listed,
    whole,
)
from corehit.modelling.variables import Variable

Conditions = Iterable[Constraint | bool]


def any_of(conditions: Conditions) -> Constraint:
    """At least one holds: a clause."""
    return AnyOf.of(conditions)


def all_of(conditions: Conditions) -> Constraint:
    """All hold. As a soft constraint it costs its weight once, however many do not."""
    return AllOf.of(conditions)


def at_most(count: int, conditions: Conditions) -> Constraint:
    return _count(conditions).between(None, whole(count))


def at_least(count: int, conditions: Conditions) -> Constraint:
    return _count(conditions).between(whole(count), None)


def exactly(count: int, conditions: Conditions) -> Constraint:
    return _count(conditions).between(whole(count), whole(count))


def all_different(variables: Iterable[Variable]) -> Constraint:
    """No two have the same value."""
    return AllDifferent(_variables(variables))


def allowed(variables: Iterable[Variable], rows: Iterable[Iterable[Value]]) -> Constraint:
    """The variables have the values of one of the rows."""
    columns = _variables(variables)
    table = []
    for row in map(listed, listed(rows)):
        check_cancelled()
        if len(row) != len(columns):
            raise ModelError(
                f"the row {row!r:.60} needs one value for each of the {len(columns)} variables."
            )
        table.append([each.number_of(value) for each, value in zip(columns, row, strict=True)])
    return Table(columns, table, is_allowed=True)


def forbidden(variables: Iterable[Variable], rows: Iterable[Iterable[Value]]) -> Constraint:
    """The variables have the values of none of the rows."""
    return allowed(variables, rows).negation()


def _count(conditions: Conditions) -> Sum:
    terms = as_constraints(conditions)
    return Sum([1] * len(terms), terms)


def _variables(items: Iterable[Variable]) -> list[Variable]:
    variables = listed(items)
    if not all(isinstance(item, Variable) for item in variables):
        raise ModelError(
            "only variables can stand here. For a sum, declare an integer and require them equal."
        )
    return variables
