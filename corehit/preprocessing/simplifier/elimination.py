"""Bounded variable elimination (Eén and Biere, SAT 2005), and equivalent literals.

A variable that costs nothing is replaced by the resolvents of its clauses, if they are no more.
The other variables keep their models, and so their costs. If some of its clauses define it as a
conjunction, only resolvents between those and the rest are needed. An equivalence is such a
definition, and there the variable may have a cost, which moves to its equal.

A variable with many binary clauses is likely a value in an at-most-one. The LP's cliques and the
moves of local search need those, so it stays unless the formula loses literals too.
"""

from corehit.base import tuning
from corehit.jit.subroutines import inline, subroutine, widen
from corehit.preprocessing.simplifier.database import (
    add_resolvent,
    has_room,
    list_of,
    remove,
    set_marks,
    span_of,
)
from corehit.preprocessing.simplifier.repairs import log_clause, log_literal, log_witness
from corehit.preprocessing.simplifier.state import State

ANY_LENGTH = 1 << 30


@subroutine
def try_elimination(state: State, literal: int) -> None:
    own, opposite = state.literals[literal], state.literals[literal ^ 1]
    if own.is_frozen or own.cost or opposite.cost:
        return
    if (
        own.count + opposite.count
        and widen(own.count) * opposite.count <= tuning.ELIMINATION_MAX_PAIRS
    ):
        is_defined = False
        for side in (literal, literal ^ 1):
            is_defined = is_defined or _mark_definition(state, side, ANY_LENGTH) > 0
        _eliminate(state, literal, is_defined, tuning.RESOLVENT_MAX_LITERALS)


@subroutine
def try_substitution(state: State, literal: int) -> None:
    own, opposite = state.literals[literal], state.literals[literal ^ 1]
    if own.is_frozen or not own.count or not opposite.count:
        return
    pairs = widen(own.count) * opposite.count
    definition = (
        _mark_definition(state, literal, 2) if pairs <= tuning.SUBSTITUTION_MAX_PAIRS else 0
    )
    if definition:
        pair = state.pool[span_of(state, definition - 1)]
        equal = widen(pair[0] ^ pair[1] ^ literal ^ 1)
        if _eliminate(state, literal, True, ANY_LENGTH):
            _move_cost(state, literal, equal)


@inline
def _move_cost(state: State, literal: int, equal: int) -> None:
    literals = state.literals
    if_true = literals[literal].cost + literals[equal].cost
    if_false = literals[literal ^ 1].cost + literals[equal ^ 1].cost
    always = min(if_true, if_false)
    literals[literal].cost = literals[literal ^ 1].cost = 0
    literals[equal].cost, literals[equal ^ 1].cost = if_true - always, if_false - always
    state.status.constant += always


@subroutine
def _mark_definition(state: State, literal: int, longest: int) -> int:
    """Mark clauses that make it a conjunction of others. 1 + the one that implies it, or 0."""
    implications, found = state.occurrences[list_of(state, literal ^ 1)], 0
    _mark_implied(state, literal, 1)
    for clause in state.occurrences[list_of(state, literal)]:
        if not found and state.clauses[clause].length <= longest:
            found = widen(clause) + 1
            for other in state.pool[span_of(state, widen(clause))]:
                if other != literal and not state.literals[other ^ 1].mark:
                    found = 0
                    break
    _mark_implied(state, literal, 0)
    if found:
        state.clauses[found - 1].mark = 1
        set_marks(state, found - 1, 1)
        for clause in implications:
            if state.clauses[clause].length == 2:
                pair = state.pool[span_of(state, widen(clause))]
                state.clauses[clause].mark = state.literals[pair[0] ^ pair[1] ^ literal].mark
        set_marks(state, found - 1, 0)
    return found


@subroutine
def _mark_implied(state: State, literal: int, mark: int) -> None:
    for clause in state.occurrences[list_of(state, literal ^ 1)]:
        if state.clauses[clause].length == 2:
            pair = state.pool[span_of(state, widen(clause))]
            state.literals[pair[0] ^ pair[1] ^ literal ^ 1].mark = mark


@inline
def _resolvents_size(state: State, literal: int, is_defined: bool, longest: int) -> int:
    """The room that elimination needs, or -1 if the resolvents are too many or too long."""
    own, opposed = (
        state.occurrences[list_of(state, literal)],
        state.occurrences[list_of(state, literal ^ 1)],
    )
    allowed, removed, binaries = len(own) + len(opposed), 0, 0
    for clauses in (own, opposed):
        for clause in clauses:
            removed += state.clauses[clause].length
            binaries += state.clauses[clause].length == 2
    size, added = 2 + allowed + removed, 0
    for first in own:
        set_marks(state, widen(first), 1)
        for second in opposed:
            if not is_defined or state.clauses[first].mark != state.clauses[second].mark:
                length, clashes = state.clauses[first].length - 2, 0
                size += length + state.clauses[second].length
                for other in state.pool[span_of(state, widen(second))]:
                    clashes += state.literals[other ^ 1].mark
                    length += 1 - state.literals[other].mark
                if clashes == 1:
                    allowed = allowed - 1 if length <= longest else -1
                    added += length
        set_marks(state, widen(first), 0)
        if allowed < 0 or (added > removed and binaries > tuning.GROWTH_MAX_BINARIES):
            return -1
    return size


@subroutine
def _eliminate(state: State, literal: int, is_defined: bool, longest: int) -> bool:
    """If that is within the bounds. Either way, no mark is left."""
    size = _resolvents_size(state, literal, is_defined, longest)
    is_eliminated = size >= 0 and has_room(state, size)
    own, opposed = (
        state.occurrences[list_of(state, literal)],
        state.occurrences[list_of(state, literal ^ 1)],
    )
    if is_eliminated:
        for first in own:
            for second in opposed:
                if not is_defined or state.clauses[first].mark != state.clauses[second].mark:
                    add_resolvent(state, widen(first), widen(second), literal, literal ^ 1)
            log_clause(state, widen(first))
            log_witness(state, literal, False)
        log_literal(state, literal ^ 1)
        log_witness(state, literal ^ 1, False)
        state.status.gain += 1
    for clauses in (own, opposed):
        for clause in clauses:
            state.clauses[clause].mark = 0
            if is_eliminated:
                remove(state, widen(clause))
    return is_eliminated
