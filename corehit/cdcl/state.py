"""What the search knows. A literal is coded as twice its variable, plus one if it is negative.

A clause is its place in the arena, where a header comes before its literals.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.base import tuning
from corehit.base.clauses import Literals
from corehit.jit.records import Index, Record, SmallInt, Table
from corehit.jit.subroutines import inline

Numbers = NDArray[np.uint32]

NONE = -1
OWED = -3
"""In place of a reason: a propagator will give it if it is asked."""
TRUE, FALSE = 1, -1

TAG, SEARCH_FROM, HEADER = 1, 2, 3
"""Offsets from the start of a clause, which holds its size. The tag is four times its glue, plus
the reductions that it will survive unused. Then comes where its last new watch was found."""

GIVEN, EXPLANATION = 0, 1 << 28
"""The glue of a clause that is never forgotten, and of a propagator's reason, which is never
watched."""


class Variable(Record):
    activity: float
    reason: SmallInt
    level: Index
    heap_place: Index
    """Counted from 1. It is 0 outside the heap."""
    is_negative: bool
    """Its phase."""
    is_seen: bool


class Literal(Record):
    weight: int
    """What it adds to `Status.cost` while it is true."""
    residual: int
    """Propagation stops at a true literal that has some. A look-ahead sets it."""
    first_watch: Index
    watch_count: Index
    watch_room: Index
    occurrences: Index


class Watch(Record):
    clause: Index
    blocker: Index
    """Another literal of the clause, doubled, plus one if the clause is binary."""


class Level(Record):
    start: int
    """On the trail."""
    cursor: int
    """For whoever made the decision: where to go on from if it is undone."""
    stamp: int


class Status(Record):
    cost: int
    is_unsatisfiable: bool
    saves_phases: bool
    """Otherwise they are fixed polarities."""
    skips_phases: bool
    """Only literals against their phase are propagated, so a false clause may go unseen."""
    level: int
    trail_size: int
    head: int
    arena_size: int
    first_lemma: int
    """The clauses before this place in the arena never move."""
    outer_first_lemma: int
    outer_trail_size: int
    """As they were when the scope was opened."""
    watches_size: int
    heap_size: int
    next_inactive: int
    """No variable below this one is unassigned and outside the heap."""
    increment: float
    lemma_size: int
    marked_size: int
    pending: int
    """Literals of the conflict's level that are marked and not yet resolved."""
    unresolved_size: int
    """They are on the trail before this place."""
    conflicts: int
    propagations: int
    work: int
    recent_glue: float
    usual_glue: float
    next_restart: int
    next_reduction: int
    reductions: int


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
    lemma: Numbers
    marked: Numbers
    """The variables that are seen."""


def new_state(variable_count: int, given_size: int) -> State:
    """With room for given clauses of that total size, headers included."""
    size = variable_count + 1
    lemma_room = max(tuning.LEMMA_MIN_LITERALS, min(given_size, tuning.LEMMA_MAX_LITERALS))
    arena_size = given_size + lemma_room + 4 * (size + HEADER)
    variables = Variable.table(size)
    variables["is_negative"][:] = True
    return State(
        status=Status.new(increment=1.0, saves_phases=True, next_inactive=1),
        variables=variables,
        literals=Literal.table(2 * size),
        watches=Watch.table(4 * arena_size),
        levels=Level.table(size + 1),
        values=np.zeros(2 * size, np.int8),
        arena=np.empty(arena_size, np.uint32),
        trail=np.empty(size, np.uint32),
        heap=np.empty(size + 1, np.uint32),
        lemma=np.empty(size, np.uint32),
        marked=np.empty(size, np.uint32),
    )


def coded(literals: Literals) -> Numbers:
    codes: Numbers = np.abs(literals).astype(np.uint32) * 2 + (literals < 0)
    return codes


def decoded(codes: Numbers) -> Literals:
    return np.where(codes & 1, -1, 1).astype(np.int32) * (codes >> 1).astype(np.int32)


@inline
def positions(state: State, clause: int) -> range:
    """Where a clause's literals are in the arena."""
    return range(clause + HEADER, clause + HEADER + state.arena[clause])
