"""Formulas from Python lists: PySAT's `WCNF`, and the JSON form of a job."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import BLOCK, Clauses
from corehit.base.errors import FormatError, ModelError
from corehit.base.formula import MAX_VARIABLE, Formula, renumber
from corehit.base.weights import as_whole, exact_weights


def from_lists(
    hard: Sequence[Sequence[int]],
    soft: Sequence[Sequence[int]],
    weights: Iterable[Any],
    round_weights: int | None = None,
    declared_variables: int = 0,
) -> Formula:
    """A weight may be any number or its text."""
    hard_clauses, soft_clauses = checked_clauses(hard, "hard"), checked_clauses(soft, "soft")
    scaled, places, warnings = exact_weights(list(weights), round_weights, blame_soft)
    if len(scaled) != len(soft):
        raise FormatError(f"there are {len(soft)} soft clauses, but {len(scaled)} weights.")
    names = renumber(hard_clauses.literals, soft_clauses.literals)
    return Formula(hard_clauses, soft_clauses, scaled, names, places, declared_variables, warnings)


def blame_soft(index: int, cause: str) -> FormatError:
    return FormatError(f"soft clause {index + 1}: {cause}")


def checked_clauses(lists: Sequence[Sequence[int]], kind: str) -> Clauses:
    parts = []
    for first in range(0, len(lists), BLOCK):
        check_cancelled()
        block = lists[first : first + BLOCK]
        if (clauses := _of_integers(block)) is None:
            numbered = enumerate(block, first + 1)
            clauses = Clauses.from_lists(
                [_numbered(each, f"{kind} clause {n}") for n, each in numbered]
            )
        parts.append(clauses)
    return parts[0] if len(parts) == 1 else Clauses.join(parts)


def literals_of(clause: Any) -> list[int]:
    """Raises `ModelError` unless each item is a literal: a whole number of any type but bool."""
    check_cancelled()
    is_plain = type(clause) is list and set(map(type, clause)) == {int} and 0 not in clause
    if is_plain and max(max(clause), -min(clause)) <= MAX_VARIABLE:
        return list(clause)
    if isinstance(clause, Collection) and not isinstance(clause, str | bytes | Mapping):
        literals = [0 if isinstance(x, bool | np.bool_) else as_whole(x) or 0 for x in clause]
        if all(0 < abs(literal) <= MAX_VARIABLE for literal in literals):
            return literals
    raise ModelError(
        f"{clause!r:.60} is not a list of literals. A literal is a variable number from 1 to "
        f"{MAX_VARIABLE}, negative if it is negated."
    )


def _numbered(clause: Any, place: str) -> list[int]:
    try:
        return literals_of(clause)
    except ModelError as error:
        raise FormatError(f"{place}: {error}") from None


def _of_integers(lists: Sequence[Sequence[int]]) -> Clauses | None:
    """The usual case, with no loop in Python. None if any clause needs a closer look."""
    with suppress(TypeError, OverflowError):
        kinds = set(map(type, chain.from_iterable(lists)))
        if all(kind is int or issubclass(kind, np.integer) for kind in kinds):
            clauses = Clauses.from_lists(lists)
            if np.abs(clauses.literals).min(initial=1) > 0:
                return clauses
    return None
