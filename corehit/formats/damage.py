"""Signs that a file which parses is not the file that its author meant."""

import numpy as np

from corehit.base.clauses import Clauses
from corehit.base.errors import FormatError
from corehit.base.options import ReadOptions
from corehit.formats.scanner import Batch

FEW_CLAUSES, MANY_CLAUSES = 4, 10
"""Of true CNF files with so many clauses, 1 in 16 and 1 in 1024 start each with a positive one."""


def refuse(error: FormatError, reading: ReadOptions) -> list[str]:
    """Raise it. A file stored in format 1 was accepted then, so it gets this as a warning."""
    if not reading.as_format_1:
        raise error
    return [f"This file would be refused today: {error}"]


def check_count(
    items: str, count: int, declared: int | None, is_empty: bool, reading: ReadOptions
) -> list[str]:
    """Refuse a file that is empty or shorter than its header says. Returns the warnings."""
    counts = f"header declares {declared} {items}, but the file has {count}."
    if declared is not None and count < declared and not reading.ignore_header:
        advice = "Copy it again, or if it is whole, set the option ignore_header (--ignore-header)."
        return refuse(FormatError(f"the {counts} It looks cut off. {advice}"), reading)
    if is_empty and declared != 0 and not reading.allow_empty:
        advice = f"Was it copied whole? If so, give it a header that declares 0 {items}."
        return refuse(FormatError(f"the file has no {items}. {advice}"), reading)
    return [] if declared in (None, count) else [f"The {counts}"]


def weights_in_cnf(clauses: Clauses, declared_variables: int) -> bool:
    """Whether the first number of each clause looks like a weight, and not like a literal.

    That needs all of them to be positive, so no CNF file with an optimum above 0 is suspected.
    """
    if not len(clauses) or not clauses.lengths.all():
        return False
    firsts = clauses.literals[clauses.starts[:-1]]
    if firsts.min() < 0:
        return False
    others = np.abs(clauses.literals)
    others[clauses.starts[:-1]] = 0
    if 0 < others.max() <= declared_variables < firsts.max():
        return True
    if len(clauses) == 1 or clauses.lengths.min() == 1 or clauses.literals.min() > 0:
        return False
    are_above = firsts.min() > others.max() and firsts.max() != declared_variables
    if are_above or (others == np.repeat(firsts, clauses.lengths)).any():
        return True
    if len(clauses) < FEW_CLAUSES or clauses.literals[others > 0].max() < 0:  # Horn clauses.
        return False
    if len(clauses) < MANY_CLAUSES:
        return bool(firsts.max() < others[others > 0].min())
    return bool(2 * firsts.max() < others.max() or not _are_sorted(clauses))


def _are_sorted(clauses: Clauses) -> bool:
    """Whether all have their literals in order of variable, up or down, or positive ones first."""
    variables, is_inside = np.abs(clauses.literals), np.diff(clauses.owners) == 0
    keys = variables, -variables, -np.sign(clauses.literals)
    return any(np.diff(key)[is_inside].min() >= 0 for key in keys)


class StrayZeros:
    """The first places where a 0 may be missing or extra. The header's counts can clear most."""

    def __init__(self) -> None:
        self._missing: tuple[int, int] | None = None
        """The first line of a clause, and a later one that could start a clause of its own."""
        self._as_weight = self._empty_clause = self._inside_line = self._last_line = 0

    def note(self, batch: Batch, clauses: Clauses, is_weighted: bool) -> None:
        count = len(clauses)
        lines, last_lines = batch.lines[:count], batch.last_lines[:count]
        doubtful = np.flatnonzero(batch.split_lines[:count])
        if is_weighted:
            starts = batch.split_starts[doubtful]
            is_lone_zero = (starts == clauses.starts[doubtful]) & (batch.weights[doubtful] == 0)
            self._as_weight = self._as_weight or _first(lines[doubtful[is_lone_zero]])
            doubtful = doubtful[batch.ends[doubtful] - starts > 1]  # A weight and a literal.
        else:
            self._empty_clause = self._empty_clause or _first(lines[clauses.lengths == 0])
        if len(doubtful) and not self._missing:
            self._missing = int(lines[doubtful[0]]), int(batch.split_lines[doubtful[0]])
        ends = np.concatenate([[self._last_line], last_lines])
        self._inside_line = self._inside_line or _first(lines[lines == ends[:-1]])
        self._last_line = int(ends[-1])

    def error(self, count: int, declared: int | None, fits_variables: bool) -> FormatError | None:
        counts = f" The header declares {declared} clauses, and the file has {count}."
        counts = "" if declared in (None, count) else counts
        if self._as_weight:  # It leaves the number of clauses as it was, so no header clears it.
            return FormatError(
                "a stray 0 here would be the weight of the next line. Remove it, or if it is a "
                "weight, put it on one line with its literals.",
                self._as_weight,
            )
        if self._missing and not (count == declared and fits_variables):
            advice = "if it is one clause, put it on one line or give a header with exact counts"
            if declared is not None and count < declared:
                advice += ", since ignore_header cannot tell which is meant"
            return FormatError(
                f"this clause runs on into line {self._missing[1]}, which could start a clause of "
                f"its own.{counts} Add the missing 0, or {advice}.",
                self._missing[0],
            )
        has_surplus = declared is not None and count > declared
        if counts and (line := self._empty_clause or has_surplus * self._inside_line):
            cause = f"a stray 0 here seems to make an extra clause.{counts}"
            return FormatError(f"{cause} Remove it, or correct the header.", line)
        return None


def _first(lines: np.ndarray) -> int:
    return int(lines[0]) if len(lines) else 0
