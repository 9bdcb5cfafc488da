"""Storing clauses, and forgetting the learned ones of high glue that have lain idle."""

from corehit.engines.bnb.learning.propagation import watch
from corehit.engines.bnb.learning.state import (
    FALSE,
    GIVEN,
    GLUE,
    HEADER,
    IS_USED,
    SCRAP,
    TRUE,
    State,
    places,
)
from corehit.jit.kernels import inline, subroutine

LASTING_GLUE, MIDDLING_GLUE = 3, 6
"""Clauses up to the first are always kept. Up to the second, a use keeps them twice as long."""

FIRST_INTERVAL, INTERVAL_GROWTH = 1000, 50
"""Conflicts between forgettings. Longer keeps more lemmas, and slows propagation."""


@inline
def store_lemma(state: State, glue: int) -> int:
    status = state.status
    clause = status.arena_size
    state.arena[clause] = status.lemma_size
    state.arena[clause + GLUE] = glue
    state.arena[clause + IS_USED] = 0
    for index in range(status.lemma_size):
        state.arena[clause + HEADER + index] = state.lemma[index]
    status.arena_size += HEADER + status.lemma_size
    return clause


@inline
def note_use(state: State, clause: int) -> None:
    state.arena[clause + IS_USED] = 2 if state.arena[clause + GLUE] <= MIDDLING_GLUE else 1


@inline
def count_occurrence(state: State, literal: int) -> None:
    """Move the literal's watches to a larger place, if this occurrence might not fit."""
    status, owner = state.status, state.literals[literal]
    owner.occurrences += 1
    if owner.occurrences > owner.watch_room:
        for index in range(owner.watch_count):
            old, new = (
                state.watches[owner.first_watch + index],
                state.watches[status.watches_size + index],
            )
            new.clause, new.blocker = old.clause, old.blocker
        owner.first_watch = status.watches_size
        owner.watch_room = 2 * owner.occurrences
        status.watches_size += owner.watch_room


@subroutine
def attach(state: State, clause: int) -> None:
    for place in places(state, clause):
        count_occurrence(state, state.arena[place])
    first, second = state.arena[clause + HEADER], state.arena[clause + HEADER + 1]
    is_binary = state.arena[clause] == 2
    watch(state, first, clause, 2 * second + is_binary)
    watch(state, second, clause, 2 * first + is_binary)


@inline
def is_full(state: State) -> bool:
    """Whether an explanation and a lemma might not fit."""
    return state.status.arena_size + 2 * (len(state.variables) + HEADER) > len(state.arena)


@inline
def copy_open_literals(state: State, clause: int) -> bool:
    """Put the clause in `lemma` without its false literals. False if it is satisfied."""
    status = state.status
    status.lemma_size = 0
    for place in places(state, clause):
        literal = state.arena[place]
        if state.values[literal] == TRUE:
            return False
        if state.values[literal] != FALSE:
            state.lemma[status.lemma_size] = literal
            status.lemma_size += 1
    return True


@subroutine
def forget(state: State) -> None:
    """Only at level 0, fully propagated: each clause is then satisfied or has two open literals."""
    status = state.status
    for literal in range(len(state.literals)):
        owner = state.literals[literal]
        owner.watch_count = owner.watch_room = owner.occurrences = 0
    end, status.arena_size, status.watches_size = status.arena_size, 0, 0
    old = 0
    while old < end:
        clause, old = old, old + HEADER + state.arena[old]
        glue, uses = state.arena[clause + GLUE], state.arena[clause + IS_USED]
        has_room = status.arena_size < len(state.arena) * 3 // 4 - 2 * len(state.variables)
        is_wanted = glue <= LASTING_GLUE or (uses > 0 and glue != SCRAP)
        if (glue == GIVEN or (is_wanted and has_room)) and copy_open_literals(state, clause):
            clause = store_lemma(state, glue)
            state.arena[clause + IS_USED] = max(0, uses - 1)
            attach(state, clause)
    status.work += end
    status.forgettings += 1
    status.next_forgetting = status.conflicts + max(
        FIRST_INTERVAL + INTERVAL_GROWTH * status.forgettings, status.arena_size // 200
    )
