"""Formulas from Python lists: PySAT's `WCNF`, and the JSON form of a job."""

from collections.abc import Iterable, Sequence
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np

from corehit.base.clauses import Clauses
from corehit.base.errors import FormatError
from corehit.base.formula import MAX_VARIABLE, Formula, renumber
from corehit.base.weights import exact_weights


def from_lists(
    hard: Sequence[Sequence[int]],
    soft: Sequence[Sequence[int]],
    weights: Iterable[Any],
    round_weights: int | None = None,
    declared_variables: int = 0,
) -> Formula:
    """A weight may be an integer, a `Decimal`, a string, or a float, taken as it prints."""
    hard_clauses, soft_clauses = checked_clauses(hard, "hard"), checked_clauses(soft, "soft")
    scaled, places, warnings = exact_weights(weights, round_weights, _blame_soft)
    if len(scaled) != len(soft):
        raise FormatError(f"there are {len(soft)} soft clauses, but {len(scaled)} weights.")
    names = renumber(hard_clauses.literals, soft_clauses.literals)
    return Formula(hard_clauses, soft_clauses, scaled, names, places, declared_variables, warnings)


def _blame_soft(index: int, cause: str) -> FormatError:
    return FormatError(f"soft clause {index + 1}: {cause}")


def checked_clauses(lists: Sequence[Sequence[int]], kind: str) -> Clauses:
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
