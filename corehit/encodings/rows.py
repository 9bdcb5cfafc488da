"""Linear constraints over literals, gathered as they come and put in normal form all at once."""

from collections.abc import Iterable

import numpy as np

from corehit.base.clauses import Clauses, Indices, starts_of
from corehit.base.formula import LinearRows
from corehit.modelling.expressions import WIDEST_SUM

MOST_EXCUSES = 3
"""Of one row. Each is a big-M term, and all of them must add up within 63 bits."""


class RowBuffer:
    def __init__(self) -> None:
        self._literals: list[int] = []
        self._coefficients: list[int] = []
        self._ends = [0]
        self._least: list[int] = []
        self._excuses: list[int] = []
        self._excused_rows: list[int] = []

    def add(
        self, literals: Iterable[int], coefficients: list[int], least: int, unless: list[int]
    ) -> None:
        """The sum is `least` or more, or an excuse is true. Any sign will do, and repeats too."""
        if unless:
            self._excuses += unless
            self._excused_rows += [len(self._least)] * len(unless)
        self._literals += literals
        self._coefficients += coefficients
        self._ends.append(len(self._literals))
        is_in_reach = -WIDEST_SUM <= least <= WIDEST_SUM
        self._least.append(least if is_in_reach else WIDEST_SUM + 1 if least > 0 else -WIDEST_SUM)

    def normalise(self) -> tuple[Clauses, LinearRows]:
        """Those that turn out to be clauses, and the rest. Those that always hold are dropped."""
        terms = Clauses(np.array(self._literals, np.int32), np.array(self._ends, np.int64))
        rows = _positive(
            terms, np.array(self._coefficients, np.int64), np.array(self._least, np.int64)
        )
        excused = np.array(self._excused_rows, np.int64)
        rows = _merged(
            np.concatenate([terms.owners, excused]),
            np.concatenate([rows.terms.literals, np.array(self._excuses, np.int32)]),
            np.concatenate([rows.coefficients, np.maximum(rows.least, 0)[excused]]),
            rows.least,
        )
        rows = _reduced(rows.select(rows.least > 0))
        is_clause = rows.terms.count(rows.coefficients < rows.least[rows.terms.owners]) == 0
        return rows.terms.select(is_clause), rows.select(~is_clause)


def row_sums(terms: Clauses, values: Indices) -> Indices:
    """The running total may wrap around, which leaves its differences right."""
    return np.diff(starts_of(values).take(terms.starts))


def _positive(terms: Clauses, coefficients: Indices, least: Indices) -> LinearRows:
    """-c x is c (not x) - c."""
    literals = np.where(coefficients < 0, -terms.literals, terms.literals)
    least = least - row_sums(terms, np.minimum(coefficients, 0))
    return LinearRows(Clauses(literals, terms.starts), np.abs(coefficients), least)


def _merged(
    owners: Indices, literals: Indices, coefficients: Indices, least: Indices
) -> LinearRows:
    """One term for each variable of a row."""
    least = least.copy()
    is_negative = literals < 0
    np.subtract.at(least, owners[is_negative], coefficients[is_negative])
    keys, places = np.unique(owners << 32 | np.abs(literals), return_inverse=True)
    totals = np.zeros(len(keys), np.int64)
    np.add.at(totals, places, np.where(is_negative, -coefficients, coefficients))
    keys, totals = keys[totals != 0], totals[totals != 0]
    starts = starts_of(np.bincount(keys >> 32, minlength=len(least)))
    return _positive(Clauses((keys & 0xFFFFFFFF).astype(np.int32), starts), totals, least)


def _reduced(rows: LinearRows) -> LinearRows:
    """The same rows in smaller numbers. A term is *light* if it does not satisfy its row alone."""
    owners = rows.terms.owners
    coefficients = np.minimum(rows.coefficients, rows.least[owners])
    light = np.where(coefficients < rows.least[owners], coefficients, 0)
    divisors = np.zeros(len(rows), np.int64)
    np.gcd.at(divisors, owners, light)
    divisors = np.maximum(divisors, 1)
    is_kept = (light == 0) | (row_sums(rows.terms, light) >= rows.least)[owners]
    return LinearRows(
        rows.terms.keep_literals(is_kept),
        -(-coefficients // divisors[owners])[is_kept],
        -(-rows.least // divisors),
    )
