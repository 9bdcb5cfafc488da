"""Subsumption and self-subsuming resolution (Eén and Biere, SAT 2005). No model changes.

A clause that contains another is removed. In a covering problem that is row domination. A clause
that would contain another but for one sign loses that literal.
"""

from corehit.base import tuning
from corehit.jit.subroutines import inline, subroutine, widen
from corehit.preprocessing.simplifier.database import (
    list_of,
    remove,
    set_marks,
    span_of,
    strengthen,
)
from corehit.preprocessing.simplifier.state import State


@subroutine
def subsume_by(state: State, clause: int) -> None:
    rarest, fewest = 0, tuning.SUBSUMPTION_MAX_OCCURRENCES + 1
    for literal in state.pool[span_of(state, clause)]:
        entry, opposite = state.literals[literal], state.literals[literal ^ 1]
        if max(entry.changed, opposite.changed) < state.status.since:
            return
        if entry.count + opposite.count < fewest:
            rarest, fewest = widen(literal), entry.count + opposite.count
    if not rarest:
        return
    own = state.clauses[clause]
    set_marks(state, clause, 1)
    for pivot in (rarest, rarest ^ 1):
        others = state.occurrences[list_of(state, pivot)]
        for place in range(len(others) - 1, -1, -1):  # Backwards, as the list may lose this place.
            other = widen(others[place])
            entry = state.clauses[other]
            may_contain = own.signature & ~entry.signature == 0 and entry.length >= own.length
            if may_contain and other != clause:
                _compare(state, other, widen(own.length))
    set_marks(state, clause, 0)


@inline
def _compare(state: State, clause: int, marked: int) -> None:
    shared, opposed = 0, 0
    for literal in state.pool[span_of(state, clause)]:
        shared += state.literals[literal].mark
        if state.literals[literal ^ 1].mark:
            opposed = widen(literal)
    if shared == marked:
        remove(state, clause)
        state.status.gain += 1
    elif shared == marked - 1 and opposed:
        _unlist(state, opposed, clause)
        strengthen(state, clause, opposed)
        state.status.gain += 1


@inline
def _unlist(state: State, literal: int, clause: int) -> None:
    entry = state.literals[literal]
    place = entry.first
    while state.occurrences[place] != clause:
        place += 1
    state.status.work += (place - entry.first) // 4
    entry.listed -= 1
    state.occurrences[place] = state.occurrences[entry.first + entry.listed]
