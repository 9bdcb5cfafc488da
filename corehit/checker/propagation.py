"""Unit propagation. Rows are looked at only while the clauses give no conflict.

What is implied without assumptions stays on the trail for good, as the root.
"""

from collections.abc import Iterable

import numpy as np

from corehit.checker.state import HEADER, IS_LIVE, SEARCH_FROM, State, new_state
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline, subroutine

CONFLICT = -1


@Kernel
def propagate(state: State, assumed: Iterable[int]) -> int:
    """How many literals of the trail are implied, or CONFLICT. Only the root stays assigned."""
    status = state.status
    if status.is_contradictory:
        return CONFLICT
    while status.attached_rows < status.row_count:  # First, while the slacks know the whole trail.
        attach_row(state, status.attached_rows)
        status.attached_rows += 1
    while status.attached_size < status.arena_size:
        attach_clause(state, status.attached_size)
        status.attached_size += HEADER + state.arena[status.attached_size]
    if status.is_contradictory or finds_conflict(state):
        status.is_contradictory = True
        return CONFLICT
    root, has_conflict = status.trail_size, False
    for literal in assumed:
        if state.is_true[literal ^ 1]:
            has_conflict = True
        elif not state.is_true[literal]:
            assign(state, literal)
    count = CONFLICT if has_conflict or finds_conflict(state) else status.trail_size
    backtrack(state, root)
    return count


@subroutine
def finds_conflict(state: State) -> bool:
    status = state.status
    while status.head < status.trail_size or status.queue_size:
        while status.head < status.trail_size:
            status.head += 1
            if visit_watches(state, state.trail[status.head - 1] ^ 1):
                return True
        while status.row_head < status.trail_size:
            status.row_head += 1
            lower_slacks(state, state.trail[status.row_head - 1] ^ 1)
        if visit_queued_rows(state):
            return True
    return False


@inline
def assign(state: State, literal: int) -> None:
    state.is_true[literal] = True
    state.trail[state.status.trail_size] = literal
    state.status.trail_size += 1


@inline
def backtrack(state: State, root: int) -> None:
    status = state.status
    for literal in state.trail[root : status.trail_size]:
        state.is_true[literal] = False
    for literal in state.trail[root : status.row_head]:
        place = state.literals[literal ^ 1].last_term
        while place:
            term = state.terms[place]
            state.rows[term.owner].slack += term.coefficient
            place = term.previous
    status.trail_size = status.head = status.row_head = root


@inline
def attach_clause(state: State, clause: int) -> None:
    """A literal that is true at the root makes the clause idle, and a false one is idle itself."""
    arena, first, free = state.arena, clause + HEADER, 0
    for place in range(first, first + arena[clause]):
        literal = arena[place]
        if state.is_true[literal]:
            return
        if not state.is_true[literal ^ 1]:
            arena[place], arena[first + free] = arena[first + free], literal
            free += 1
    if free == 0:
        state.status.is_contradictory = True
    elif free == 1:
        assign(state, arena[first])
    else:
        for place in range(first, first + free):
            make_room(state, arena[place])
        watch(state, arena[first], clause, arena[first + 1])
        watch(state, arena[first + 1], clause, arena[first])


@inline
def make_room(state: State, literal: int) -> None:
    """For one more clause that has the literal."""
    owner, status = state.literals[literal], state.status
    owner.occurrences += 1
    if owner.occurrences > owner.watch_room:
        old, count = owner.first_watch, owner.watch_count
        owner.first_watch, owner.watch_count = status.watches_size, 0
        owner.watch_room = 2 * owner.occurrences
        status.watches_size += owner.watch_room
        for entry in state.watches[old : old + count]:
            watch(state, literal, entry.clause, entry.blocker)


@inline
def watch(state: State, literal: int, clause: int, blocker: int) -> None:
    owner = state.literals[literal]
    entry = state.watches[owner.first_watch + owner.watch_count]
    entry.clause, entry.blocker = clause, blocker
    owner.watch_count += 1


@inline
def find_unwatched(state: State, clause: int) -> int:
    """The place of an unwatched literal that is not false, or 0."""
    arena, first = state.arena, clause + HEADER + 2
    count, offset = arena[clause] - 2, arena[clause + SEARCH_FROM]
    for _ in range(count):  # From where the last search ended, or a long clause is quadratic.
        if not state.is_true[arena[first + offset] ^ 1]:
            arena[clause + SEARCH_FROM] = offset
            return int(first + offset)
        offset = offset + 1 if offset + 1 < count else 0
    return 0


@inline
def visit_watches(state: State, false: int) -> bool:
    """Whether a clause has become false."""
    arena, is_true, owner = state.arena, state.is_true, state.literals[false]
    watches = state.watches[owner.first_watch : owner.first_watch + owner.watch_count]
    state.status.work += len(watches) + 1
    has_conflict, kept = False, 0
    for index in range(len(watches)):
        clause, other = watches[index].clause, watches[index].blocker
        if not (has_conflict or is_true[other]):
            if not arena[clause + IS_LIVE]:
                continue
            other = arena[clause + HEADER] ^ arena[clause + HEADER + 1] ^ false
            if not is_true[other]:
                place = find_unwatched(state, clause)
                if place:
                    arena[clause + HEADER], arena[clause + HEADER + 1] = other, arena[place]
                    watch(state, arena[place], clause, other)
                    arena[place] = false
                    continue
                has_conflict = is_true[other ^ 1]
                if not has_conflict:
                    assign(state, other)
        watches[kept].clause, watches[kept].blocker = clause, other
        kept += 1
    owner.watch_count = kept
    return has_conflict


@inline
def attach_row(state: State, index: int) -> None:
    """Its slack starts as minus its degree."""
    row = state.rows[index]
    for place in range(row.start, row.end):
        term = state.terms[place]
        if not state.is_true[term.literal ^ 1]:
            row.slack += term.coefficient
            owner = state.literals[term.literal]
            term.owner, term.previous, owner.last_term = index, owner.last_term, place
    row.largest = state.terms[row.start].coefficient
    enqueue_if_tight(state, index)


@inline
def enqueue_if_tight(state: State, index: int) -> None:
    row = state.rows[index]
    if row.slack < row.largest and not row.is_queued:
        row.is_queued, state.queue[state.status.queue_size] = True, index
        state.status.queue_size += 1


@inline
def lower_slacks(state: State, false: int) -> None:
    """The terms of deleted rows leave the list on the way."""
    place, later = state.literals[false].last_term, 0
    while place:
        term = state.terms[place]
        state.status.work += 1
        if state.rows[term.owner].is_live:
            state.rows[term.owner].slack -= term.coefficient
            enqueue_if_tight(state, term.owner)
            later = place
        elif later:
            state.terms[later].previous = term.previous
        else:
            state.literals[false].last_term = term.previous
        place = term.previous


@inline
def visit_queued_rows(state: State) -> bool:
    """Whether one is false. A slack that lags behind the trail is too large, which is safe."""
    has_conflict = False
    for index in state.queue[: state.status.queue_size]:
        row = state.rows[index]
        row.is_queued = False
        has_conflict = has_conflict or row.slack < 0
        for term in state.terms[row.start : row.end]:
            if has_conflict or term.coefficient <= row.slack:
                break
            if not (state.is_true[term.literal] or state.is_true[term.literal ^ 1]):
                assign(state, term.literal)
    state.status.queue_size = 0
    return has_conflict


def warm_up() -> None:
    propagate.compiled(new_state(0, 0, 0), np.zeros(0, np.uint32))
