"""Clauses with their occurrence lists, and unit propagation over them."""

from corehit.jit.subroutines import inline, subroutine, widen
from corehit.preprocessing.simplifier.state import State


@inline
def span_of(state: State, clause: int) -> slice:
    """Where its literals are in `pool`. Without its runtime, Numba cannot return an array."""
    entry = state.clauses[clause]
    state.status.work += 1 + entry.length
    return slice(entry.start, entry.start + entry.length)


@inline
def list_of(state: State, literal: int) -> slice:
    """Where its clauses are in `occurrences`. Removed ones are dropped, under any open loop too."""
    entry = state.literals[literal]
    listed = state.occurrences[entry.first : entry.first + entry.listed]
    state.status.work += 1 + entry.listed
    if entry.listed != entry.count:
        entry.listed = 0
        for clause in listed:
            if state.clauses[clause].length:
                listed[entry.listed] = clause
                entry.listed += 1
    return slice(entry.first, entry.first + entry.listed)


@inline
def set_marks(state: State, clause: int, mark: int) -> None:
    for literal in state.pool[span_of(state, clause)]:
        state.literals[literal].mark = mark


@inline
def is_pure(state: State, literal: int) -> bool:
    """Whether making it true breaks nothing, and costs no more than its own cost."""
    opposite = state.literals[literal ^ 1]
    return opposite.count == 0 and not opposite.is_frozen


@inline
def has_room(state: State, size: int) -> bool:
    """For so many literals in new clauses, and as many in the log."""
    status = state.status
    return status.pool_end + size <= len(state.pool) and status.log_end + size <= len(state.log)


@inline
def fix(state: State, literal: int) -> None:
    """The clauses follow when it is propagated."""
    status, entry = state.status, state.literals[literal]
    if entry.value < 0:
        status.is_conflict = True
    elif entry.value == 0:
        entry.value, state.literals[literal ^ 1].value = 1, -1
        state.trail[status.trail_end] = literal
        status.trail_end += 1


@subroutine
def connect(state: State, clause: int) -> None:
    """Take up a clause that lies in the pool. It may repeat literals, or be a tautology."""
    literals, entry = state.pool[span_of(state, clause)], state.clauses[clause]
    length, is_tautology = 0, False
    for literal in literals:
        is_tautology |= state.literals[literal ^ 1].is_seen
        if not state.literals[literal].is_seen:
            state.literals[literal].is_seen = True
            literals[length] = literal
            length += 1
    entry.length = 0 if is_tautology or length == 1 else length
    state.status.is_conflict |= length == 0
    if length == 1:
        fix(state, widen(literals[0]))
    for literal in literals[:length]:
        state.literals[literal].is_seen = False
        if entry.length:
            entry.signature |= 1 << (literal >> 1) % 31
            _list(state, widen(literal), clause)


@inline
def _list(state: State, literal: int, clause: int) -> None:
    entry, status = state.literals[literal], state.status
    if entry.listed == entry.room:
        for place in range(entry.listed):
            state.occurrences[status.occurrence_end + place] = state.occurrences[
                entry.first + place
            ]
        entry.first, entry.room = status.occurrence_end, max(2, 2 * entry.room)
        status.occurrence_end += entry.room
    state.occurrences[entry.first + entry.listed] = clause
    entry.listed += 1
    entry.count += 1
    entry.changed = status.sweep


@subroutine
def add_resolvent(state: State, first: int, second: int, pivot: int, other_pivot: int) -> None:
    """The literals of both clauses but for the pivots."""
    status = state.status
    entry = state.clauses[status.clause_count]
    entry.start = status.pool_end
    for clause in (first, second):
        for literal in state.pool[span_of(state, clause)]:
            if literal != pivot and literal != other_pivot:
                state.pool[status.pool_end] = literal
                status.pool_end += 1
    entry.length = status.pool_end - entry.start
    connect(state, status.clause_count)
    status.pool_end = entry.start + entry.length
    status.clause_count += entry.length > 0


@subroutine
def remove(state: State, clause: int) -> None:
    for literal in state.pool[span_of(state, clause)]:
        state.literals[literal].count -= 1
        state.literals[literal].changed = state.status.sweep
    state.clauses[clause].length = 0


@subroutine
def strengthen(state: State, clause: int, dropped: int) -> None:
    """The caller takes the clause off the literal's list."""
    literals, entry = state.pool[span_of(state, clause)], state.clauses[clause]
    entry.length = entry.signature = 0
    for literal in literals:
        state.literals[literal].changed = state.status.sweep
        if literal != dropped:
            literals[entry.length] = literal
            entry.length += 1
            entry.signature |= 1 << (literal >> 1) % 31
    state.literals[dropped].count -= 1
    if entry.length == 1:
        fix(state, widen(literals[0]))
        remove(state, clause)


@subroutine
def propagate(state: State) -> None:
    """Each false literal costs a scan of its clause, so a huge one could take a square's time."""
    status = state.status
    while status.propagated < status.trail_end and not status.is_conflict:
        if status.work > status.propagation_limit:
            return
        literal = widen(state.trail[status.propagated])
        status.propagated += 1
        for clause in state.occurrences[list_of(state, literal)]:
            remove(state, widen(clause))
        for clause in state.occurrences[list_of(state, literal ^ 1)]:
            strengthen(state, widen(clause), literal ^ 1)
        state.literals[literal ^ 1].listed = 0
