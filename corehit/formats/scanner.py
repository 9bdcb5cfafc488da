"""The one loop that turns WCNF text into numbers. Small files run it as plain Python.

It takes whole clauses only, and stops at anything else with a reason, for the reader to handle.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Indices, Literals
from corehit.base.formula import MAX_VARIABLE
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import subroutine

Text = bytes | NDArray[np.uint8]

# Why a scan stopped.
NEEDS_MORE, HEADER, TRAILER, BAD_START, BAD_LITERAL, EMPTY_SHARES_LINE = range(6)

HARD = -1
"""In place of a weight. Lower numbers stand for a weight that is not a plain integer: -2 - its
position in the text."""

PLAIN_DIGITS = 18
"""So many digits cannot overflow."""

NEWLINE, SPACE, TAB, FORM_FEED, END_OF_FILE = 10, 32, 9, 12, 26
ZERO, NINE, PLUS, MINUS, POINT, PERCENT, LETTER_C, LETTER_H, LETTER_P = b"09+-.%chp"
LOWER_CASE = 32
"""The bit that makes a letter lower case."""


class Batch(NamedTuple):
    """The scanned clauses: their literals, and for each its end, its weight and its lines."""

    literals: Literals
    ends: Indices
    weights: Indices
    lines: Indices
    last_lines: Indices
    split_lines: Indices
    """The first of a clause's later lines that starts as a clause could, or 0."""
    split_starts: Indices
    """Where in `literals` that line begins."""

    @classmethod
    def for_text(cls, size: int) -> "Batch":
        room = size // 2 + 1
        return cls(np.empty(room, np.int32), *(np.empty(room, np.int64) for _ in range(6)))


class Cursor(NamedTuple):
    """Where a scan may go on: just after a whole clause, a comment or a blank."""

    position: int
    line: int
    last_clause_line: int
    last_was_empty: bool


@subroutine
def is_blank(byte: int) -> bool:
    return byte in (SPACE, END_OF_FILE) or TAB <= byte <= FORM_FEED


@subroutine
def token_end(text: Text, position: int) -> int:
    while position < len(text) and not is_blank(text[position]):
        position += 1
    return position


@subroutine
def line_end(text: Text, position: int) -> int:
    while position < len(text) and text[position] != NEWLINE:
        position += 1
    return position


@subroutine
def digits(text: Text, position: int) -> tuple[int, int]:
    """The number that starts here, or its first PLAIN_DIGITS digits, and where that ends."""
    value = 0
    limit = min(len(text), position + PLAIN_DIGITS)
    while position < limit and ZERO <= text[position] <= NINE:
        value = value * 10 + (text[position] - ZERO)
        position += 1
    return value, position


@Kernel
def scan(
    text: Text, cursor: Cursor, weighted: bool, batch: Batch
) -> tuple[int, int, int, int, int, int, int, bool]:
    """Returns the reason to stop, the clause count, the place and line reached, and a `Cursor`."""
    position, line, last_clause_line, last_was_empty = cursor
    literals, ends, weights, lines, last_lines, split_lines, split_starts = batch
    size = len(text)
    resume_position, resume_line = position, line
    clause_count = literal_count = first_literal = token_line = line_start = 0
    inside_clause = False
    reason = NEEDS_MORE
    while True:
        if not inside_clause:
            resume_position, resume_line = position, line
        if position == size:
            break
        byte = text[position]
        if is_blank(byte):
            line += byte == NEWLINE
            position += 1
            continue
        letter = byte | LOWER_CASE
        if letter == LETTER_C and (
            line != max(token_line, last_clause_line)
            or (not inside_clause and token_end(text, position) == position + 1)
        ):
            position = line_end(text, position)
            if position == size:
                break
            continue
        if line != token_line:
            token_line, line_start = line, literal_count

        if not inside_clause:
            if letter == LETTER_P or byte == PERCENT:
                if line_end(text, position) < size:
                    reason = HEADER if letter == LETTER_P else TRAILER
                break
            inside_clause, first_literal = True, literal_count
            lines[clause_count], weights[clause_count], split_lines[clause_count] = line, 1, 0
            if weighted or letter == LETTER_H:
                weight, plain_end = digits(text, position)
                end = token_end(text, plain_end)
                if end == size:
                    break
                if letter == LETTER_H and end == position + 1:
                    weight = HARD
                elif not (ZERO <= byte <= NINE or byte in (PLUS, MINUS, POINT)):
                    reason = BAD_START
                    break
                elif end != plain_end:
                    weight = -2 - position
                weights[clause_count] = weight
                position = end
                continue

        start = position + (byte in (MINUS, PLUS))
        variable, end = digits(text, start)
        if end == size or not is_blank(text[end]):
            reason = NEEDS_MORE if token_end(text, end) == size else BAD_LITERAL
            break
        # "03" is refused: it is what is left of "0", a lost line end and "3".
        if end == start or variable > MAX_VARIABLE or (text[start] == ZERO and end > position + 1):
            reason = BAD_LITERAL
            break
        if variable:
            starts_later_line = literal_count == line_start and line != lines[clause_count]
            if starts_later_line and not (
                split_lines[clause_count] or (weighted and byte == MINUS)
            ):
                split_lines[clause_count], split_starts[clause_count] = line, literal_count
            literals[literal_count] = -variable if byte == MINUS else variable
            literal_count += 1
        else:
            is_empty = literal_count == first_literal
            if lines[clause_count] == last_clause_line and (is_empty or last_was_empty):
                reason = EMPTY_SHARES_LINE
                break
            last_lines[clause_count], ends[clause_count] = line, literal_count
            clause_count += 1
            inside_clause, last_clause_line, last_was_empty = False, line, is_empty
        position = end
        if text[position] == SPACE:  # The usual case: this saves an iteration.
            position += 1
    resume = resume_position, resume_line, last_clause_line, last_was_empty
    return (reason, clause_count, position, line, *resume)


def warm_up() -> None:
    scan.compiled(np.zeros(0, np.uint8), Cursor(0, 1, 0, False), True, Batch.for_text(0))
