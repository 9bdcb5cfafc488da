"""The loop that finds the clauses among a JSON model's constraints, without an object for each.

It takes an item only if that is plainly a literal or an `any` of literals, and copies its strings
and numbers into flat lists. Other items it only skips. Python's parser still reads every token.

Most subroutines return the position after what they read and any blanks, or `NONE` if the text
there is something else. Given `NONE` they return that, so a series of them needs one test.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Indices, Mask
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline, subroutine, widen

Bytes = NDArray[np.uint8]

NONE = -1
HARD, SOFT, OTHER = range(3)
NAMES, LABELS, COSTS = range(3)

QUOTE, BACKSLASH, COMMA, COLON, SPACE, TAB, NEWLINE, RETURN = b'"\\,: \t\n\r'
OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT, ONE, LETTER_A, LETTER_Z = b"[]{}1az"
KEY_LETTERS = 7
"""So many fit in one number."""
REQUIRE, PREFER, LABEL, WEIGHT, RANK, ANY, NOT = map(
    int.from_bytes, b"require prefer label weight rank any not".split()
)


class Batch(NamedTuple):
    kinds: Bytes
    starts: Indices
    """Of each item in the text, and then of what follows the last one's comma or bracket."""
    literal_starts: Indices
    is_negated: Mask
    tokens: Bytes
    """Three rows, with a comma after each token: the name of each literal, the label of each
    clause or else an empty string, and the weight and the rank of each soft clause."""
    sizes: Indices
    """Of those rows."""

    @classmethod
    def for_text(cls, size: int) -> "Batch":
        """A scan stops after so much text. Its last item has as much room again."""
        kinds, is_negated = np.empty(size + 1, np.uint8), np.empty(size, np.bool_)
        starts, literal_starts = np.zeros((2, size + 2), np.int64)
        tokens, sizes = np.empty((3, 2 * size), np.uint8), np.zeros(3, np.int64)
        return cls(kinds, starts, literal_starts, is_negated, tokens, sizes)


@inline
def blanks(text: Bytes, position: int) -> int:
    while 0 <= position < len(text) and text[position] <= SPACE:
        byte = text[position]
        if byte != SPACE and byte != NEWLINE and byte != TAB and byte != RETURN:
            break
        position += 1
    return position


@inline
def is_at(text: Bytes, position: int, byte: int) -> bool:
    return 0 <= position < len(text) and text[position] == byte


@inline
def symbol(text: Bytes, position: int, byte: int) -> int:
    return blanks(text, position + 1) if is_at(text, position, byte) else NONE


@subroutine
def string_end(text: Bytes, position: int) -> int:
    """Just after its closing quote."""
    if not is_at(text, position, QUOTE):
        return NONE
    position += 1
    while position < len(text):
        if text[position] == QUOTE:
            return position + 1
        position += 2 if text[position] == BACKSLASH else 1
    return NONE


@subroutine
def key(text: Bytes, position: int) -> tuple[int, int]:
    """A short key of small letters as a number, and where its value starts."""
    if not is_at(text, position, QUOTE):
        return 0, NONE
    code, position, limit = 0, position + 1, min(position + 1 + KEY_LETTERS, len(text))
    while position < limit and LETTER_A <= text[position] <= LETTER_Z:
        code, position = code << 8 | widen(text[position]), position + 1
    return code, symbol(text, symbol(text, position, QUOTE), COLON)


@subroutine
def value_end(text: Bytes, position: int) -> int:
    """The comma or bracket that follows a value, or what may be one."""
    start, depth = position, 0
    while 0 <= position < len(text):
        byte = text[position]
        closes = byte in (CLOSE_LIST, CLOSE_OBJECT)
        if not depth and (closes or byte == COMMA):
            return position if position > start else NONE
        depth += (byte in (OPEN_LIST, OPEN_OBJECT)) - closes
        position = string_end(text, position) if byte == QUOTE else position + 1
    return NONE


@subroutine
def copy(text: Bytes, start: int, end: int, tokens: Bytes, sizes: Indices, row: int) -> int:
    """Returns `end`, or `NONE` if there is no room."""
    size = sizes[row]
    if end == NONE or size + end - start >= tokens.shape[1]:
        return NONE
    for place in range(end - start):
        tokens[row, size + place] = text[start + place]
    tokens[row, size + end - start] = COMMA
    sizes[row] = size + end - start + 1
    return end


@inline
def literal(text: Bytes, position: int, batch: Batch, item: int) -> int:
    is_negated = is_at(text, position, OPEN_OBJECT)
    if is_negated:
        code, position = key(text, blanks(text, position + 1))
        position = position if code == NOT else NONE
    end = string_end(text, position)
    position = blanks(text, copy(text, position, end, batch.tokens, batch.sizes, widen(NAMES)))
    if position != NONE:
        batch.is_negated[batch.literal_starts[item + 1]] = is_negated
        batch.literal_starts[item + 1] += 1
    return symbol(text, position, CLOSE_OBJECT) if is_negated else position


@inline
def clause(text: Bytes, position: int, batch: Batch, item: int) -> int:
    code, inside = key(text, symbol(text, position, OPEN_OBJECT))
    is_list = code == ANY
    position = symbol(text, inside, OPEN_LIST) if is_list else position
    while True:
        position = literal(text, position, batch, item)
        if not (is_list and is_at(text, position, COMMA)):
            break
        position = blanks(text, position + 1)
    return symbol(text, symbol(text, position, CLOSE_LIST), CLOSE_OBJECT) if is_list else position


@subroutine
def detail(text: Bytes, position: int, tokens: Bytes, sizes: Indices, row: int) -> bool:
    """Copy the value of a member, or the default for one that is missing. False without room."""
    if position != NONE:
        return copy(text, position, value_end(text, position), tokens, sizes, row) != NONE
    size, length = sizes[row], 2 if row == LABELS else 1
    if size + length >= tokens.shape[1]:
        return False
    tokens[row, size] = tokens[row, size + length - 1] = QUOTE if row == LABELS else ONE
    tokens[row, size + length] = COMMA
    sizes[row] = size + length + 1
    return True


@inline
def constraint(text: Bytes, position: int, batch: Batch, item: int) -> int:
    kind, label, weight, rank = OTHER, NONE, NONE, NONE
    position = symbol(text, position, OPEN_OBJECT)
    while position != NONE:
        code, start = key(text, position)
        position = NONE
        if code in (REQUIRE, PREFER) and kind == OTHER:
            kind, position = HARD if code == REQUIRE else SOFT, clause(text, start, batch, item)
        elif code == LABEL and label == NONE:
            label, position = start, blanks(text, string_end(text, start))
        elif code == WEIGHT and weight == NONE:
            weight, position = start, value_end(text, start)
        elif code == RANK and rank == NONE:
            rank, position = start, value_end(text, start)
        if not is_at(text, position, COMMA):
            break
        position = blanks(text, position + 1)
    batch.kinds[item], tokens, sizes = kind, batch.tokens, batch.sizes
    position = symbol(text, position, CLOSE_OBJECT)
    if position == NONE or kind == OTHER or not detail(text, label, tokens, sizes, widen(LABELS)):
        return NONE
    if kind == HARD:
        return position if weight == rank == NONE else NONE
    fits = detail(text, weight, tokens, sizes, widen(COSTS))
    return position if fits and detail(text, rank, tokens, sizes, widen(COSTS)) else NONE


@Kernel
def scan(text: Bytes, position: int, batch: Batch) -> tuple[int, bool]:
    """Returns how many items of the list it took, or `NONE`, and whether the list has ended."""
    limit, item, sizes = position + len(batch.is_negated), 0, batch.sizes
    sizes[NAMES] = sizes[LABELS] = sizes[COSTS] = 0
    batch.starts[0] = position
    while position < limit:
        start, before = blanks(text, position), (sizes[NAMES], sizes[LABELS], sizes[COSTS])
        batch.literal_starts[item + 1] = batch.literal_starts[item]
        position = constraint(text, start, batch, item)
        if position == NONE:
            batch.kinds[item], position = OTHER, value_end(text, start)
            batch.literal_starts[item + 1] = batch.literal_starts[item]
            sizes[NAMES], sizes[LABELS], sizes[COSTS] = before
        is_last = is_at(text, position, CLOSE_LIST)
        if not (is_last or is_at(text, position, COMMA)):
            return NONE, False
        item, position = item + 1, position + 1
        batch.starts[item] = position
        if is_last:
            return item, True
    return item, False


skip_value = Kernel(value_end)


def warm_up() -> None:
    text = np.zeros(0, np.uint8)
    skip_value.compiled(text, 0)
    scan.compiled(text, 0, Batch.for_text(1))
