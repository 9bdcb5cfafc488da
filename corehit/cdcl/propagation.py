"""Unit propagation with two watched literals, which are the first two of their clause."""

from corehit.cdcl.state import FALSE, HEADER, NONE, SEARCH_FROM, TRUE, State
from corehit.cdcl.trail import assign
from corehit.jit.subroutines import inline, subroutine

VIOLATED = -2
"""In place of a conflict: a look-ahead has implied the objective literal at the trail's head."""


@inline
def watch(state: State, literal: int, clause: int, blocker: int) -> None:
    """There is always room: a literal has as much room as it has occurrences."""
    owner = state.literals[literal]
    entry = state.watches[owner.first_watch + owner.watch_count]
    entry.clause, entry.blocker = clause, blocker
    owner.watch_count += 1


@inline
def find_replacement(state: State, clause: int) -> int:
    """The place of an unwatched literal that is not false, or NONE."""
    arena, first = state.arena, clause + HEADER + 2
    middle = first + arena[clause + SEARCH_FROM]  # Else a long clause takes quadratic time.
    for place in range(middle, clause + HEADER + arena[clause]):
        if state.values[arena[place]] != FALSE:
            arena[clause + SEARCH_FROM] = place - first
            return place
    for place in range(first, middle):
        if state.values[arena[place]] != FALSE:
            arena[clause + SEARCH_FROM] = place - first
            return place
    return NONE


@inline
def visit_watchers(state: State, falsified: int) -> int:
    """Returns a clause that has become false, or NONE."""
    arena, values, owner = state.arena, state.values, state.literals[falsified]
    watches = state.watches[owner.first_watch : owner.first_watch + owner.watch_count]
    state.status.work += len(watches) + 4
    conflict, kept = NONE, 0
    for index in range(len(watches)):
        clause, blocker = watches[index].clause, watches[index].blocker
        watches[kept].clause, watches[kept].blocker = clause, blocker
        kept += 1
        other = blocker // 2
        if values[other] == TRUE or conflict != NONE:
            continue
        if not blocker & 1:
            state.status.work += 2
            other = arena[clause + HEADER] ^ arena[clause + HEADER + 1] ^ falsified
            watches[kept - 1].blocker = 2 * other
            if values[other] == TRUE:
                continue
            place = find_replacement(state, clause)
            if place != NONE:
                arena[clause + HEADER], arena[clause + HEADER + 1] = other, arena[place]
                watch(state, arena[place], clause, 2 * other)
                arena[place] = falsified
                kept -= 1
                continue
        if values[other] == FALSE:
            conflict = clause
        else:
            assign(state, other, clause)
    owner.watch_count = kept
    return conflict


@subroutine
def propagate(state: State) -> int:
    """Returns a false clause, VIOLATED or NONE."""
    status = state.status
    while status.head < status.trail_size:
        literal = state.trail[status.head]
        if state.literals[literal].residual:
            return VIOLATED
        status.head += 1
        if status.skips_phases and state.variables[literal // 2].is_negative == literal & 1:
            continue
        status.propagations += 1
        conflict = visit_watchers(state, literal ^ 1)
        if conflict != NONE:
            return conflict
    return NONE
