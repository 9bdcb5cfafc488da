"""What the search knows. A literal is coded as twice its variable, plus one if it is negative.

A clause is its place in the arena, where its size and its glue come before its literals.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.base import tuning
from corehit.base.clauses import Assignment
from corehit.jit.records import Index, Record, Table
from corehit.jit.subroutines import inline

Numbers = NDArray[np.uint32]

NONE = -1
TRUE, FALSE = 1, -1

GLUE, IS_USED, HEADER = 1, 2, 3
"""Offsets from the start of a clause."""

GIVEN, EXPLANATION = 0, 1 << 30
"""The glue of a clause that is never forgotten, and of an explanation, which is never watched."""


class Variable(Record):
    activity: float
    reason: int
    level: Index
    heap_place: Index
    """Counted from 1. It is 0 outside the heap."""
    is_negative: bool
    """The saved phase."""
    is_seen: bool


class Literal(Record):
    weight: int
    """What it costs when true."""
    residual: int
    """During a look-ahead, the weight that no core has taken. Otherwise 0."""
    first_watch: Index
    watch_count: Index
    watch_room: Index
    occurrences: Index


class Watch(Record):
    clause: Index
    blocker: Index
    """Another literal of the clause, doubled, plus one if there are no more."""


class Level(Record):
    start: int
    """On the trail."""
    cursor: int
    """In a look-ahead, the place in `objective` of the literal that was assumed."""
    stamp: int


class Status(Record):
    cost: int
    upper_bound: int
    lower_bound: int
    has_improved: bool
    is_closed: bool
    level: int
    trail_size: int
    head: int
    propagated_size: int
    """How much of the trail follows from the hard clauses by propagation alone."""
    arena_size: int
    watches_size: int
    heap_size: int
    increment: float
    lemma_size: int
    marked_size: int
    evidence_size: int
    member_count: int
    conflicts: int
    work: int
    recent_glue: float
    usual_glue: float
    next_restart: int
    next_reduction: int
    reductions: int
    heaviest: int
    # The look-ahead and its trigger
    looks_ahead: bool
    is_reactive: bool
    threshold: float
    last_look_end: int
    last_look_work: int


class State(NamedTuple):
    status: Status
    variables: Table[Variable]
    literals: Table[Literal]
    watches: Table[Watch]
    levels: Table[Level]
    values: NDArray[np.int8]
    """Of each literal: TRUE, FALSE or 0."""
    arena: Numbers
    trail: Numbers
    heap: Numbers
    objective: Numbers
    """The literals with a weight, in the order in which the look-ahead tries them."""
    members: Numbers
    """Those in the latest core."""
    evidence: Numbers
    """The clauses that prove the cores of the look-ahead."""
    lemma: Numbers
    marked: Numbers
    """The variables that are seen."""
    best: Assignment


def new_state(variable_count: int, objective: Numbers, given_size: int) -> State:
    """With room for given clauses of that total size, headers included."""
    size = variable_count + 1
    arena_size = given_size + max(tuning.LEMMA_MIN_LITERALS, given_size) + 4 * size
    return State(
        status=Status.new(increment=1.0, propagated_size=NONE),
        variables=Variable.table(size),
        literals=Literal.table(2 * size),
        # A literal's lists double as they move: in all, four times its occurrences at most.
        watches=Watch.table(4 * arena_size + 16 * size),
        levels=Level.table(size + 1),
        values=np.zeros(2 * size, np.int8),
        arena=np.empty(arena_size, np.uint32),
        trail=np.empty(size, np.uint32),
        heap=np.empty(size + 1, np.uint32),
        objective=objective,
        members=np.empty(size, np.uint32),
        evidence=np.empty(2 * size + tuning.LEMMA_MIN_LITERALS // 8, np.uint32),
        lemma=np.empty(size, np.uint32),
        marked=np.empty(size, np.uint32),
        best=np.zeros(size, np.bool_),
    )


@inline
def positions(state: State, clause: int) -> range:
    """Where a clause's literals are in the arena."""
    return range(clause + HEADER, clause + HEADER + state.arena[clause])
