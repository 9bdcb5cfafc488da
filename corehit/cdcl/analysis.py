"""Learning from a conflict: resolve to the first unique implication point, shorten, jump back.

A propagator's explanations are clauses like any other here, so a lemma holds wherever they do.
"""

from corehit.base import tuning
from corehit.cdcl.database import attach, extend_lemma, note_use, store_lemma
from corehit.cdcl.decisions import bump, decay
from corehit.cdcl.state import NONE, State, positions
from corehit.cdcl.trail import assign, backjump
from corehit.jit.subroutines import inline, subroutine, widen


@inline
def mark(state: State, number: int) -> None:
    state.variables[number].is_seen = True
    state.marked[state.status.marked_size] = number
    state.status.marked_size += 1


@inline
def unmark(state: State, size: int) -> None:
    """All but the first so many."""
    for number in state.marked[size : state.status.marked_size]:
        state.variables[number].is_seen = False
    state.status.marked_size = size


@inline
def is_new(state: State, literal: int) -> bool:
    variable = state.variables[literal // 2]
    return not variable.is_seen and variable.level > 0


@inline
def resolve(state: State, clause: int) -> int:
    """With one more clause. Returns the variable whose reason is next, or NONE once a single
    literal of this level is left. That one comes first in the lemma."""
    status = state.status
    note_use(state, clause)
    status.work += 2 * state.arena[clause]
    for place in positions(state, clause):
        literal = state.arena[place]
        if is_new(state, literal):
            mark(state, literal // 2)
            bump(state, literal // 2)
            if state.variables[literal // 2].level == status.level:
                status.pending += 1
            else:
                extend_lemma(state, literal)
    index = status.unresolved_size - 1
    while not state.variables[state.trail[index] // 2].is_seen:
        index -= 1
    status.unresolved_size, status.pending = index, status.pending - 1
    state.lemma[0] = state.trail[index] ^ 1
    return widen(state.trail[index] // 2) if status.pending else NONE


@inline
def is_redundant(state: State, number: int) -> bool:
    """Whether all paths back from the variable end in seen ones, within the stamped levels.

    A reason that is still owed ends the search, as a decision does.
    """
    status = state.status
    size = head = status.marked_size
    while state.variables[number].reason >= 0:
        clause = state.variables[number].reason
        status.work += state.arena[clause]
        for place in positions(state, clause):
            literal = state.arena[place]
            if is_new(state, literal):
                variable = state.variables[literal // 2]
                if variable.reason < 0 or state.levels[variable.level].stamp != status.conflicts:
                    unmark(state, size)
                    return False
                mark(state, literal // 2)
        if head == status.marked_size:
            return True
        number = state.marked[head]
        head += 1
    return False


@inline
def stamp_levels(state: State, stamp: int) -> int:
    """Returns the lemma's glue: how many levels it spans."""
    glue = 0
    for literal in state.lemma[: state.status.lemma_size]:
        level = state.levels[state.variables[literal // 2].level]
        glue += level.stamp != stamp
        level.stamp = stamp
    return glue


@inline
def minimise(state: State) -> None:
    status = state.status
    stamp_levels(state, status.conflicts)
    size, status.lemma_size = status.lemma_size, 1
    for literal in state.lemma[1:size]:
        if not is_redundant(state, literal // 2):
            extend_lemma(state, literal)


@inline
def raise_second_watch(state: State) -> int:
    """Put the latest of the other literals second, and return its level."""
    lemma, level = state.lemma, 0
    for index in range(1, state.status.lemma_size):
        if state.variables[lemma[index] // 2].level > level:
            level = state.variables[lemma[index] // 2].level
            lemma[1], lemma[index] = lemma[index], lemma[1]
    return level


@inline
def conflict_level(state: State, conflict: int) -> int:
    level = 0
    for place in positions(state, conflict):
        level = max(level, state.variables[state.arena[place] // 2].level)
    return level


@inline
def start_analysis(state: State, conflict: int) -> bool:
    """False if the conflict needs no decision."""
    status, level = state.status, conflict_level(state, conflict)
    if level == 0:
        status.is_unsatisfiable = True
        return False
    backjump(state, level)  # An explanation need not involve the latest levels.
    status.conflicts += 1
    status.lemma_size, status.unresolved_size = 1, status.trail_size
    return True


@inline
def assert_lemma(state: State) -> None:
    """Jump back to where it is a unit, and keep it."""
    status = state.status
    unmark(state, 0)
    glue = stamp_levels(state, -status.conflicts)
    status.recent_glue += (glue - status.recent_glue) * max(
        tuning.RECENT_GLUE_WEIGHT, 1 / status.conflicts
    )
    status.usual_glue += (glue - status.usual_glue) * max(
        tuning.USUAL_GLUE_WEIGHT, 1 / status.conflicts
    )
    backjump(state, raise_second_watch(state))
    reason = NONE
    if status.lemma_size > 1:
        reason = store_lemma(state, glue)
        note_use(state, reason)
        attach(state, reason)
    assign(state, state.lemma[0], reason)
    decay(state)


@subroutine
def learn(state: State, conflict: int) -> None:
    if start_analysis(state, conflict):
        while conflict != NONE:
            number = resolve(state, conflict)
            conflict = NONE if number == NONE else widen(state.variables[number].reason)
        minimise(state)
        assert_lemma(state)
