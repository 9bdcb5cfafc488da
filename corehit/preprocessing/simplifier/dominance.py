"""Dominated objective literals (Berg, Saikko and Järvisalo, ECAI 2016; Korhonen et al., SAT 2017).

If other literals that cost no more in all can satisfy every clause of an objective literal, and
break none, then some optimum does without it. In a covering problem that is column domination.
"""

from corehit.jit.subroutines import inline, subroutine, widen
from corehit.preprocessing.simplifier.database import (
    fix,
    has_room,
    is_pure,
    list_of,
    span_of,
)
from corehit.preprocessing.simplifier.repairs import extend_witness, log_literal, log_witness
from corehit.preprocessing.simplifier.state import State


@subroutine
def try_dominance(state: State, literal: int) -> None:
    entry = state.literals[literal]
    if entry.is_frozen or not entry.cost or not has_room(state, 2 + entry.count):
        return
    count = _find_one(state, literal) if entry.count else 0
    if count < 0:
        count = _find_group(state, literal)
    if count >= 0:
        log_literal(state, literal ^ 1)
        log_witness(state, literal ^ 1, True)
        for other in state.scratch[:count]:
            extend_witness(state, widen(other))
        fix(state, literal ^ 1)
        state.status.gain += 1


@inline
def _find_one(state: State, literal: int) -> int:
    """1 with a literal in `scratch` that is in all its clauses, or -1."""
    clauses, cost, count = (
        state.occurrences[list_of(state, literal)],
        state.literals[literal].cost,
        0,
    )
    for other in state.pool[span_of(state, widen(clauses[0]))]:
        entry = state.literals[other]
        is_cheap = other != literal and entry.cost <= cost
        if is_cheap and entry.count >= len(clauses) and is_pure(state, widen(other)):
            state.scratch[count] = other
            count += 1
    for clause in clauses[1:]:
        if not count:
            break
        for other in state.scratch[:count]:
            state.literals[other].mark = 1
        for other in state.pool[span_of(state, widen(clause))]:
            state.literals[other].mark = 0
        candidates, count = state.scratch[:count], 0
        for other in candidates:
            if not state.literals[other].mark:
                state.scratch[count] = other
                count += 1
            state.literals[other].mark = 0
    return 1 if count else -1


@inline
def _find_group(state: State, literal: int) -> int:
    """How many literals in `scratch` replace it: the cheapest of each clause still open. Or -1."""
    left, count = state.literals[literal].cost, 0
    for clause in state.occurrences[list_of(state, literal)]:
        cheapest, least = 0, left + 1
        for other in state.pool[span_of(state, widen(clause))]:
            entry = state.literals[other]
            cost = 0 if entry.mark else entry.cost
            if cost < least and other != literal and is_pure(state, widen(other)):
                cheapest, least = widen(other), cost
        left -= least
        if left < 0:
            break
        if not state.literals[cheapest].mark:
            state.literals[cheapest].mark = 1
            state.scratch[count] = cheapest
            count += 1
    for other in state.scratch[:count]:
        state.literals[other].mark = 0
    return count if left >= 0 else -1
