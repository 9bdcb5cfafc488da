"""What unit propagation works on: clauses with two watched literals, and rows with a slack."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.jit.records import Index, Record, Table

IS_LIVE, SEARCH_FROM, HEADER = 1, 2, 3
"""Offsets from a clause's place in the arena, which holds its size. Its literals follow."""

LARGEST_SUM = 2**62
"""Of a row's coefficients, which are above 0, and of its degree, which is too. A slack is a sum of
some of the coefficients less the degree, so none of the kernel's arithmetic can overflow."""


class Status(Record):
    arena_size: int
    row_count: int
    attached_size: int
    attached_rows: int
    """The clauses and rows before these take part in propagation."""
    watches_size: int
    trail_size: int
    head: int
    row_head: int
    """How far along the trail the watches, and the slacks, have got."""
    queue_size: int
    is_contradictory: bool
    work: int


class Literal(Record):
    first_watch: int
    watch_count: Index
    watch_room: Index
    occurrences: Index
    """In clauses. There is always room for as many watches."""
    last_term: Index
    """Its terms are a linked list, which ends at 0."""


class Watch(Record):
    clause: Index
    blocker: Index


class Row(Record):
    slack: int
    """The coefficients of the literals that are not false, less the degree."""
    largest: int
    start: Index
    end: Index
    """Of its terms, which have the largest coefficient first."""
    is_live: bool
    is_queued: bool


class Term(Record):
    coefficient: int
    literal: Index
    owner: Index
    previous: Index


class State(NamedTuple):
    status: Status
    is_true: NDArray[np.bool_]
    trail: NDArray[np.uint32]
    literals: Table[Literal]
    arena: NDArray[np.uint32]
    watches: Table[Watch]
    rows: Table[Row]
    terms: Table[Term]
    queue: NDArray[np.uint32]
    """The rows that may propagate."""


def new_state(literal_count: int, arena_size: int, term_count: int) -> State:
    if max(arena_size, term_count) >= 1 << 32:
        raise MemoryError("the proof's constraints are too many to index")
    return State(
        Status.new(),
        np.zeros(literal_count, np.bool_),
        np.zeros(literal_count, np.uint32),
        Literal.table(literal_count),
        np.zeros(arena_size, np.uint32),
        Watch.table(4 * arena_size),  # A list's rooms double, so they sum to under twice its last.
        Row.table(term_count),
        Term.table(term_count),
        np.zeros(term_count, np.uint32),
    )
