"""Formulas from Python lists: PySAT's `WCNF`, and the JSON form of a job."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np

from corehit.clauses import Clauses
from corehit.errors import FormatError
from corehit.formats.weights import MAX_WEIGHT, parse_number, scale_weights
from corehit.formula import MAX_VARIABLE, Formula, renumber


def from_lists(
    hard: Sequence[Sequence[int]],
    soft: Sequence[Sequence[int]],
    weights: Iterable[Any],
    round_weights: int | None = None,
    declared_variables: int = 0,
) -> Formula:
    """A weight may be an integer, a `Decimal`, a string, or a float, taken as it prints."""
    hard_clauses, soft_clauses = _clauses(hard, "hard"), _clauses(soft, "soft")
    plain, unusual = [], {}
    for index, weight in enumerate(weights):
        is_plain = type(weight) is int and 0 <= weight <= MAX_WEIGHT
        plain.append(weight if is_plain else 0)
        if not is_plain:
            unusual[index] = _unusual_weight(index, weight)
    if len(plain) != len(soft):
        raise FormatError(f"there are {len(soft)} soft clauses, but {len(plain)} weights.")
    scaled, places, warnings = scale_weights(
        np.array(plain, np.uint64), unusual, round_weights, _blame_soft
    )
    names = renumber(hard_clauses.literals, soft_clauses.literals)
    return Formula(hard_clauses, soft_clauses, scaled, names, places, declared_variables, warnings)


def _blame_soft(index: int, cause: str) -> FormatError:
    return FormatError(f"soft clause {index + 1}: {cause}")


def _unusual_weight(index: int, weight: object) -> Decimal:
    number = parse_number(str(weight))
    if number is None or number < 0:
        raise _blame_soft(index, f"the weight {weight!r:.40} is not a number from 0 up.")
    return number


def _clauses(lists: Sequence[Sequence[int]], kind: str) -> Clauses:
    try:
        if all(map(_is_integer_type, set(map(type, chain.from_iterable(lists))))):
            clauses = Clauses.from_lists(lists)
            if np.abs(clauses.literals).min(initial=1) > 0:
                return clauses
    except (TypeError, OverflowError):
        pass
    number, clause = next(
        (number, clause) for number, clause in enumerate(lists, 1) if not _is_clause(clause)
    )
    raise FormatError(
        f"{kind} clause {number}: {clause!r:.60} is not a list of literals. A literal is a "
        f"variable number from 1 to {MAX_VARIABLE}, negative if it is negated."
    )


def _is_integer_type(kind: type) -> bool:
    return kind is not bool and issubclass(kind, Integral)


def _is_clause(clause: Any) -> bool:
    return hasattr(clause, "__len__") and all(
        _is_integer_type(type(literal)) and 0 < abs(int(literal)) <= MAX_VARIABLE
        for literal in clause
    )
