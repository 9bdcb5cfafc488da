"""The clause database, and its reduction: unused learned clauses of high glue are deleted."""

from corehit.base import tuning
from corehit.engines.bnb.learning.propagation import watch
from corehit.engines.bnb.learning.state import (
    EXPLANATION,
    FALSE,
    GIVEN,
    GLUE,
    HEADER,
    IS_USED,
    TRUE,
    State,
    positions,
)
from corehit.jit.subroutines import inline, subroutine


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
    state.arena[clause + IS_USED] = 2 if state.arena[clause + GLUE] <= tuning.TIER_2_GLUE else 1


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
    for place in positions(state, clause):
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
    for place in positions(state, clause):
        literal = state.arena[place]
        if state.values[literal] == TRUE:
            return False
        if state.values[literal] != FALSE:
            state.lemma[status.lemma_size] = literal
            status.lemma_size += 1
    return True


@subroutine
def reduce(state: State) -> None:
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
        is_wanted = glue <= tuning.TIER_1_GLUE or (uses > 0 and glue != EXPLANATION)
        if (glue == GIVEN or (is_wanted and has_room)) and copy_open_literals(state, clause):
            clause = store_lemma(state, glue)
            state.arena[clause + IS_USED] = max(0, uses - 1)
            attach(state, clause)
    status.work += end
    status.reductions += 1
    status.next_reduction = status.conflicts + max(
        tuning.REDUCTION_CONFLICTS + tuning.REDUCTION_GROWTH_CONFLICTS * status.reductions,
        status.arena_size // 200,
    )
