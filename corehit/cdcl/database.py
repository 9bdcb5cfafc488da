"""The clause database: storing a clause, and making room for its watches."""

from corehit.base import tuning
from corehit.cdcl.propagation import watch
from corehit.cdcl.state import EXPLANATION, HEADER, SEARCH_FROM, TAG, State, positions
from corehit.jit.subroutines import inline, subroutine


@inline
def extend_lemma(state: State, literal: int) -> None:
    state.lemma[state.status.lemma_size] = literal
    state.status.lemma_size += 1


@inline
def store_lemma(state: State, glue: int) -> int:
    status = state.status
    clause = status.arena_size
    state.arena[clause] = status.lemma_size
    state.arena[clause + TAG] = 4 * glue
    state.arena[clause + SEARCH_FROM] = 0
    for index in range(status.lemma_size):
        state.arena[clause + HEADER + index] = state.lemma[index]
    status.arena_size += HEADER + status.lemma_size
    return clause


@inline
def note_use(state: State, clause: int) -> None:
    glue = state.arena[clause + TAG] // 4
    state.arena[clause + TAG] = 4 * glue + (2 if glue <= tuning.TIER_2_GLUE else 1)


@inline
def is_watched(state: State, clause: int) -> bool:
    return bool(state.arena[clause + TAG] // 4 != EXPLANATION)


@inline
def count_occurrence(state: State, literal: int) -> None:
    """Move the literal's watches to a larger place, if this occurrence might not fit."""
    status, owner = state.status, state.literals[literal]
    owner.occurrences += 1
    if owner.occurrences > owner.watch_room:
        for index in range(owner.watch_count):
            old = state.watches[owner.first_watch + index]
            new = state.watches[status.watches_size + index]
            new.clause, new.blocker = old.clause, old.blocker
        owner.first_watch = status.watches_size
        owner.watch_room = 2 * owner.occurrences
        status.watches_size += owner.watch_room


@inline
def watch_first_two(state: State, clause: int) -> None:
    first, second = state.arena[clause + HEADER], state.arena[clause + HEADER + 1]
    is_binary = state.arena[clause] == 2
    watch(state, first, clause, 2 * second + is_binary)
    watch(state, second, clause, 2 * first + is_binary)


@subroutine
def attach(state: State, clause: int) -> None:
    for place in positions(state, clause):
        count_occurrence(state, state.arena[place])
    watch_first_two(state, clause)


@subroutine
def attach_all(state: State) -> None:
    """Lay out all watch lists anew, with no gaps."""
    status = state.status
    for literal in range(len(state.literals)):
        state.literals[literal].watch_count = state.literals[literal].occurrences = 0
    clause = status.watches_size = 0
    while clause < status.arena_size:
        if is_watched(state, clause):
            for place in positions(state, clause):
                state.literals[state.arena[place]].occurrences += 1
        clause += HEADER + state.arena[clause]
    for literal in range(len(state.literals)):
        owner = state.literals[literal]
        owner.first_watch, owner.watch_room = status.watches_size, owner.occurrences
        status.watches_size += owner.occurrences
    clause = 0
    while clause < status.arena_size:
        if is_watched(state, clause):
            watch_first_two(state, clause)
        clause += HEADER + state.arena[clause]


@inline
def has_room_for_watches(state: State) -> bool:
    """For one more clause, which at worst moves and doubles every list."""
    most = state.status.arena_size + len(state.variables)
    return state.status.watches_size + 2 * most <= len(state.watches)


@inline
def is_full(state: State) -> bool:
    """Whether an explanation and a lemma might not fit."""
    longest = len(state.variables) + HEADER
    return state.status.arena_size + 2 * longest > len(state.arena) or not has_room_for_watches(
        state
    )
