"""Forgetting: unused lemmas of high glue are deleted, and the others close up.

Only the watch lists that hold a lemma are touched, so the given clauses cost nothing here.
"""

from corehit.base import tuning
from corehit.cdcl.database import (
    attach_all,
    extend_lemma,
    is_full,
    is_watched,
    store_lemma,
    watch_first_two,
)
from corehit.cdcl.state import EXPLANATION, FALSE, GIVEN, HEADER, TAG, TRUE, State, positions
from corehit.jit.subroutines import inline, subroutine, widen


@inline
def unwatch_from(state: State, literal: int, start: int) -> None:
    owner, kept = state.literals[literal], 0
    watches = state.watches[owner.first_watch : owner.first_watch + owner.watch_count]
    for index in range(len(watches)):
        if watches[index].clause < start:
            watches[kept].clause, watches[kept].blocker = (
                watches[index].clause,
                watches[index].blocker,
            )
            kept += 1
    owner.watch_count = kept
    state.status.work += len(watches)


@inline
def detach_from(state: State, start: int) -> None:
    """Every clause from that place in the arena on."""
    count, clause = 0, start
    while clause < state.status.arena_size:
        if is_watched(state, clause):
            for place in positions(state, clause):
                state.literals[state.arena[place]].occurrences -= 1
            for literal in state.arena[clause + HEADER : clause + HEADER + 2]:
                if not state.variables[literal // 2].is_seen:
                    state.variables[literal // 2].is_seen = True
                    state.marked[count] = literal // 2
                    count += 1
        clause += HEADER + state.arena[clause]
    for number in state.marked[:count]:
        state.variables[number].is_seen = False
        for literal in range(2 * number, 2 * number + 2):
            unwatch_from(state, literal, start)


@inline
def copy_open_literals(state: State, clause: int) -> bool:
    """Put the clause in `lemma` without its false literals. False if it is satisfied."""
    state.status.lemma_size = 0
    for place in positions(state, clause):
        literal = state.arena[place]
        if state.values[literal] == TRUE:
            return False
        if state.values[literal] != FALSE:
            extend_lemma(state, literal)
    return True


@inline
def kept_room(state: State) -> int:
    """How much of the arena may be in use after a reduction."""
    longest = len(state.variables) + HEADER
    return (3 * len(state.arena) + state.status.first_lemma) // 4 - 3 * longest


@subroutine
def forget(state: State, start: int) -> None:
    """Delete the satisfied and the unused clauses from that place in the arena on.

    Only at level 0, fully propagated: each clause is then satisfied or has two open literals.
    """
    status = state.status
    detach_from(state, start)
    end, status.arena_size, old = status.arena_size, start, start
    room = kept_room(state)
    while old < end:
        clause, old = old, old + HEADER + state.arena[old]
        glue, uses = divmod(widen(state.arena[clause + TAG]), 4)
        # In a crowded arena, old lemmas of low glue would keep out all new ones.
        is_wanted = (glue <= tuning.TIER_1_GLUE and end < room) or (
            uses > 0 and glue != EXPLANATION
        )
        is_kept = glue == GIVEN or (is_wanted and status.arena_size < room)
        if is_kept and copy_open_literals(state, clause):
            clause = store_lemma(state, glue)
            state.arena[clause + TAG] += max(0, uses - 1)
            for place in positions(state, clause):
                state.literals[state.arena[place]].occurrences += 1
            watch_first_two(state, clause)
    status.work += end - start


@inline
def is_reduction_due(state: State) -> bool:
    return is_full(state) or state.status.conflicts >= state.status.next_reduction


@subroutine
def reduce(state: State) -> None:
    status = state.status
    forget(state, status.first_lemma)
    if is_full(state):  # Of lists that have moved.
        attach_all(state)
    status.reductions += 1
    status.next_reduction = (
        status.conflicts
        + tuning.REDUCTION_CONFLICTS
        + tuning.REDUCTION_GROWTH_CONFLICTS * status.reductions
    )
