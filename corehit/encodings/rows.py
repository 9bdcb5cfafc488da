"""Linear constraints over literals, gathered as they come and put in normal form in blocks."""

from array import array
from collections import Counter

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import BLOCK, Clauses, Indices, Mask, starts_of, totals
from corehit.base.linear_rows import LinearRows
from corehit.encodings.clause_buffer import ClauseBuffer

WIDEST_SUM = 2**58
"""From a sum's least value to its greatest. Rows need the bits that are left for big-M terms."""

MOST_RELAXATIONS = 3
"""Relaxation literals of one row. Each is a big-M term, and all must add up within 60 bits."""

ADDER_CLAUSES = 14
"""For each bit that is added."""


class RowBuffer:
    def __init__(self) -> None:
        self._blocks: list[tuple[LinearRows, Indices]] = []
        """With the origin of each row."""
        self._start_block()

    def add(
        self,
        literals: list[int],
        coefficients: list[int],
        least: int,
        unless: list[int],
        origin: int,
    ) -> None:
        """The sum is `least` or more, or a literal in `unless` is true.

        Coefficients may have any sign, and variables may repeat.
        """
        check_cancelled()
        self._literals.fromlist(literals)
        self._coefficients.fromlist(coefficients)
        if unless:
            self._relaxations += unless
            self._relaxed_rows += [len(self._least)] * len(unless)
        self._ends.append(len(self._literals))
        self._origins.append(origin)
        is_in_reach = -WIDEST_SUM <= least <= WIDEST_SUM
        self._least.append(least if is_in_reach else WIDEST_SUM + 1 if least > 0 else -WIDEST_SUM)
        if len(self._literals) > BLOCK:
            self._end_block()

    def counts(self) -> Counter[int]:
        """Of rows, by origin."""
        self._end_block()
        return Counter(origin for _, origins in self._blocks for origin in origins.tolist())

    def clause_estimates(self, needs_helpers: bool = True) -> Counter[int]:
        """By origin: for the rows whose clauses need helper variables, or for the others."""
        self._end_block()
        estimates = Counter[int]()
        for rows, origins in self._blocks:
            check_cancelled()
            is_clause, lengths = _are_clauses(rows), rows.terms.lengths
            chosen = ((lengths > tuning.SHORT_ROW_TERMS) & ~is_clause) == needs_helpers
            sizes = np.where(is_clause, 1, _clause_estimates(rows))
            for origin, size in zip(origins[chosen].tolist(), sizes[chosen].tolist(), strict=True):
                estimates[origin] += size
        return estimates

    def finish(self, clauses: ClauseBuffer) -> LinearRows:
        """Rows that are clauses go to the buffer, and rows that always hold are dropped."""
        self._end_block()
        others = [LinearRows.empty()]
        while self._blocks:
            rows, _ = self._blocks.pop(0)
            is_clause = _are_clauses(rows)
            clauses.extend(rows.terms.select(is_clause))
            others.append(rows.select(~is_clause))
        return LinearRows.join(others)

    def _start_block(self) -> None:
        self._literals, self._coefficients, self._ends = array("i"), array("q"), [0]
        self._least: list[int] = []
        self._origins: list[int] = []
        self._relaxations: list[int] = []
        self._relaxed_rows: list[int] = []

    def _end_block(self) -> None:
        if not self._least:
            return
        terms = Clauses(np.array(self._literals, np.int32), np.array(self._ends, np.int64))
        rows = _positive(
            terms, np.array(self._coefficients, np.int64), np.array(self._least, np.int64)
        )
        relaxed = np.array(self._relaxed_rows, np.int64)
        rows = _merged(
            np.concatenate([terms.owners, relaxed]),
            np.concatenate([rows.terms.literals, np.array(self._relaxations, np.int32)]),
            np.concatenate([rows.coefficients, np.maximum(rows.least, 0)[relaxed]]),
            rows.least,
        )
        can_fail = rows.least > 0
        self._blocks.append((_reduced(rows.select(can_fail)), np.array(self._origins)[can_fail]))
        self._start_block()


def _clause_estimates(rows: LinearRows) -> Indices:
    """Of a totalizer, or of adders where that would be too large."""
    lengths, slack = rows.terms.lengths, totals(rows.coefficients, rows.terms.starts) - rows.least
    each = 3 * np.minimum(slack, rows.least).clip(0, BLOCK)
    adders = ADDER_CLAUSES * totals(np.bitwise_count(rows.coefficients), rows.terms.starts)
    long = np.where(each <= tuning.TOTALIZER_CLAUSES_PER_INPUT, each * lengths, adders)
    return np.where(lengths > tuning.SHORT_ROW_TERMS, long, lengths * (lengths - 1) // 2)


def _are_clauses(rows: LinearRows) -> Mask:
    return rows.terms.count(rows.coefficients < rows.least[rows.terms.owners]) == 0  # type: ignore[no-any-return]


def _positive(terms: Clauses, coefficients: Indices, least: Indices) -> LinearRows:
    """-c x is c (not x) - c."""
    check_cancelled()
    literals = np.where(coefficients < 0, -terms.literals, terms.literals)
    least = least - totals(np.minimum(coefficients, 0), terms.starts)
    return LinearRows(Clauses(literals, terms.starts), np.abs(coefficients), least)


def _merged(
    owners: Indices, literals: Indices, coefficients: Indices, least: Indices
) -> LinearRows:
    """One term for each variable of a row."""
    check_cancelled()
    least = least.copy()
    is_negative = literals < 0
    np.subtract.at(least, owners[is_negative], coefficients[is_negative])
    keys, places = np.unique(owners << 32 | np.abs(literals), return_inverse=True)
    check_cancelled()
    sums = np.zeros(len(keys), np.int64)
    np.add.at(sums, places, np.where(is_negative, -coefficients, coefficients))
    keys, sums = keys[sums != 0], sums[sums != 0]
    starts = starts_of(np.bincount(keys >> 32, minlength=len(least)))
    return _positive(Clauses((keys & 0xFFFFFFFF).astype(np.int32), starts), sums, least)


def _reduced(rows: LinearRows) -> LinearRows:
    """The same rows in smaller numbers. A term is *light* if it does not satisfy its row alone."""
    check_cancelled()
    owners = rows.terms.owners
    coefficients = np.minimum(rows.coefficients, rows.least[owners])
    light = np.where(coefficients < rows.least[owners], coefficients, 0)
    divisors = np.zeros(len(rows), np.int64)
    np.gcd.at(divisors, owners, light)
    check_cancelled()
    divisors = np.maximum(divisors, 1)
    is_kept = (light == 0) | (totals(light, rows.terms.starts) >= rows.least)[owners]
    return LinearRows(
        rows.terms.keep_literals(is_kept),
        -(-coefficients // divisors[owners])[is_kept],
        -(-rows.least // divisors),
    )
