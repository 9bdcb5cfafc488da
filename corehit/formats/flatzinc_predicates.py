"""FlatZinc's built-in predicates, and the globals that our MiniZinc library keeps whole."""

import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any

from corehit.base.errors import ModelError
from corehit.modelling.constraints import all_different, all_of, any_of
from corehit.modelling.conventions import (
    entry,
    power,
    table,
    truncated_quotient,
    truncated_remainder,
    weighted,
)
from corehit.modelling.expressions import FALSE, Constraint, as_constraint
from corehit.modelling.functions import maximum, minimum
from corehit.modelling.scheduling import Interval, cumulative, no_overlap

Predicate = Callable[..., Any]


def constraint_for(name: str, arguments: list[Any]) -> Constraint:
    """Each predicate also has forms with `_reif` and `_imp`, which take a Boolean more."""
    if name == "bool_xor" and len(arguments) == 2:
        name = "bool_not"
    base, _, suffix = name.rpartition("_")
    if name in PREDICATES:
        return as_constraint(PREDICATES[name](*arguments))
    if suffix not in ("reif", "imp") or base not in PREDICATES:
        raise ModelError(f"there is no predicate {name!r:.60}. Compile with --solver corehit.")
    *given, truth = arguments
    if suffix == "imp" and base in _CONNECTIVES:
        return as_constraint(truth).implies(_CONNECTIVES[base](*given))
    holds = constraint_for(base, given)
    return _same(holds, truth) if suffix == "reif" else as_constraint(truth).implies(holds)


def within(item: Any, values: range | frozenset[int]) -> Constraint:
    if isinstance(values, range):
        return all_of([item >= values.start, item < values.stop])
    if not (ordered := sorted(values)):
        return FALSE
    gaps = (any_of([item <= a, item >= b]) for a, b in pairwise(ordered) if b > a + 1)
    return all_of([item >= ordered[0], item <= ordered[-1], *gaps])


def _same(one: Constraint, other: Constraint) -> Constraint:
    return one.implies(other) & other.implies(one)


def _element(index: Any, items: list[Any], target: Any) -> Constraint:
    if not items:
        return FALSE
    return all_of([within(index, range(1, len(items) + 1)), entry(items, index - 1) == target])


def _table(items: list[Any], cells: list[Any]) -> Constraint:
    size = len(items)
    return table(items, [cells[first : first + size] for first in range(0, len(cells), size or 1)])


def _tasks(*columns: list[Any]) -> list[Interval]:
    """From starts, durations and maybe presences."""
    return [Interval(*task) for task in zip(*columns, strict=True)]


def _reified(connective: Predicate) -> Predicate:
    return lambda *arguments: _same(connective(*arguments[:-1]), arguments[-1])


def _linear(compare: Predicate) -> Predicate:
    return lambda coefficients, items, limit: compare(weighted(coefficients, items), limit)


_COMPARISONS = {name: getattr(operator, name) for name in ("eq", "ne", "le", "lt", "ge", "gt")}
_CONNECTIVES: dict[str, Predicate] = {
    "bool_and": operator.and_,
    "bool_or": operator.or_,
    "bool_xor": operator.xor,
    "array_bool_and": all_of,
    "array_bool_or": any_of,
}
"""Their last argument is their truth."""

PREDICATES: dict[str, Predicate] = {
    **{f"int_{name}": compare for name, compare in _COMPARISONS.items()},
    **{f"{kind}_lin_{n}": _linear(c) for n, c in _COMPARISONS.items() for kind in ("int", "bool")},
    **{name: _reified(connective) for name, connective in _CONNECTIVES.items()},
    **{f"array_{kind}_element": _element for kind in ("int", "bool", "var_int", "var_bool")},
    "bool2int": operator.eq,
    "bool_eq": _same,
    "bool_not": lambda a, b: _same(a, ~b),
    "bool_le": lambda a, b: a.implies(b),
    "bool_lt": lambda a, b: ~a & b,
    "bool_clause": lambda true, false: any_of([*true, *(~each for each in false)]),
    "array_bool_xor": lambda items: reduce(operator.xor, items, FALSE),
    "set_in": within,
    "int_plus": lambda a, b, c: a + b == c,
    "int_times": lambda a, b, c: a * b == c,
    "int_div": lambda a, b, c: all_of([b != 0, truncated_quotient(a, b) == c]),
    "int_mod": lambda a, b, c: all_of([b != 0, truncated_remainder(a, b) == c]),
    "int_pow": lambda a, b, c: any_of([a != 0, b >= 0]) & (power(a, b) == c),
    "int_abs": lambda a, b: abs(a) == b,
    "int_max": lambda a, b, c: maximum([a, b]) == c,
    "int_min": lambda a, b, c: minimum([a, b]) == c,
    "array_int_maximum": lambda target, items: maximum(items) == target,
    "array_int_minimum": lambda target, items: minimum(items) == target,
    "fzn_all_different_int": all_different,
    "corehit_table": _table,
    "corehit_no_overlap": lambda *columns: no_overlap(_tasks(*columns)),
    "corehit_cumulative": lambda starts, durations, presences, demands, capacity: cumulative(
        _tasks(starts, durations, presences), demands, capacity
    ),
}
