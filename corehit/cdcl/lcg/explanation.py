"""Lazy explanations (Gent, Miguel and Moore, PADL 2010), and learning through them.

A propagator records only that it acted. When conflict analysis reaches that literal, the events
behind it are traced back until only literals are left. Most reasons are never asked for.
"""

from corehit.cdcl.analysis import assert_lemma, minimise, resolve, start_analysis, unmark
from corehit.cdcl.database import extend_lemma
from corehit.cdcl.lcg.bounds import upper
from corehit.cdcl.lcg.propagators.differences import explain_cycle, explain_edge
from corehit.cdcl.lcg.propagators.edge_finding import explain_edge_finding
from corehit.cdcl.lcg.propagators.energy import explain_energy
from corehit.cdcl.lcg.propagators.hall_intervals import explain_hall_interval
from corehit.cdcl.lcg.propagators.hall_sets import explain_hall_set
from corehit.cdcl.lcg.propagators.products import explain_product
from corehit.cdcl.lcg.propagators.rows import explain_row
from corehit.cdcl.lcg.propagators.selection import explain_selection
from corehit.cdcl.lcg.propagators.timetabling import explain_timetable
from corehit.cdcl.lcg.reasons import need_bound, need_event, need_literal, pop_latest
from corehit.cdcl.lcg.state import (
    CYCLE,
    EDGE,
    EDGE_FINDING,
    ENERGY,
    HALL,
    LITERAL,
    MATCHING,
    PRODUCT,
    ROW,
    SELECTION,
    TIMETABLE,
    Theory,
)
from corehit.cdcl.reduction import kept_room
from corehit.cdcl.search import start_core, trace_reason
from corehit.cdcl.state import EXPLANATION, HEADER, NONE, OWED, TAG, State, positions
from corehit.jit.subroutines import inline, subroutine, widen


@inline
def explain_event(state: State, theory: Theory, time: int) -> None:
    kind = theory.events[time].kind
    if kind == EDGE:
        explain_edge(state, theory, time)
    elif kind == LITERAL:
        need_literal(state, theory, theory.events[time].source)
    elif kind == ROW:
        explain_row(state, theory, time)
    elif kind == TIMETABLE:
        explain_timetable(state, theory, time)
    elif kind == CYCLE:
        explain_cycle(state, theory, time)
    elif kind == SELECTION:
        explain_selection(state, theory, time)
    elif kind == PRODUCT:
        explain_product(state, theory, time)
    elif kind == HALL:
        explain_hall_interval(state, theory, time)
    elif kind == EDGE_FINDING:
        explain_edge_finding(state, theory, time)
    elif kind == ENERGY:
        explain_energy(state, theory, time)
    elif kind == MATCHING:
        explain_hall_set(state, theory, time)


@inline
def open_reason(state: State) -> None:
    state.arena[state.status.arena_size] = 0
    state.arena[state.status.arena_size + TAG] = 4 * EXPLANATION


@subroutine
def close_reason(state: State, theory: Theory) -> int:
    """Trace all that is needed. The clause lasts until the next is opened."""
    while theory.status.needed_size:
        state.status.work += 8
        explain_event(state, theory, pop_latest(theory))
    clause = state.status.arena_size
    for place in positions(state, clause):
        theory.literals[state.arena[place] ^ 1].is_in_reason = False
    theory.status.explanations += 1
    return clause


@inline
def explain_conflict(state: State, theory: Theory) -> int:
    time, literal = theory.status.conflict, theory.status.conflict_literal
    open_reason(state)
    if not theory.status.level:
        return state.status.arena_size
    if literal:
        need_literal(state, theory, literal ^ 1)
        need_event(theory, time, theory.literals[literal].value)
    else:
        view = theory.events[time].operand
        need_bound(state, theory, view ^ 1, -upper(theory, view))
        need_event(theory, time, upper(theory, view) + 1)
    return close_reason(state, theory)


@inline
def reason_of(state: State, theory: Theory, literal: int) -> int:
    """Of a true literal. One that was owed leaves that literal out."""
    if state.variables[literal // 2].reason != OWED:
        return widen(state.variables[literal // 2].reason)
    open_reason(state)
    time, stronger = widen(theory.literals[literal].event), widen(theory.literals[literal].stronger)
    event = theory.events[time]
    while event.operand and stronger and theory.literals[stronger].value <= event.bound:
        if state.variables[stronger // 2].is_seen:  # It was set earlier, and is wanted anyway.
            need_literal(state, theory, stronger)
            return close_reason(state, theory)
        stronger = widen(theory.literals[stronger].stronger)
    need_event(theory, time, theory.literals[literal].value)
    return close_reason(state, theory)


@inline
def pay_reason(state: State, theory: Theory, literal: int) -> None:
    """If it is owed, write it out to last, as long as there is room."""
    variable = state.variables[literal // 2]
    if variable.reason == OWED and variable.level and state.status.arena_size < kept_room(state):
        variable.reason = reason_of(state, theory, literal)
        state.status.arena_size += HEADER + widen(state.arena[variable.reason])


@inline
def true_literal(state: State, number: int) -> int:
    return widen(2 * number + (state.values[2 * number] < 0))


@inline
def drop_weaker_bounds(state: State, theory: Theory) -> None:
    """Of the lemma's literals on one view, the strongest bound implies the others."""
    size = state.status.lemma_size
    for literal in state.lemma[:size]:
        entry = theory.literals[literal ^ 1]
        view = theory.views[entry.operand]
        if not view.strongest or entry.value > theory.literals[view.strongest].value:
            view.strongest = literal ^ 1
    state.status.lemma_size = 1
    for literal in state.lemma[1:size]:
        number = theory.literals[literal ^ 1].operand
        if not number or theory.views[number].strongest == literal ^ 1:
            extend_lemma(state, literal)
    for literal in state.lemma[: state.status.lemma_size]:
        theory.views[theory.literals[literal ^ 1].operand].strongest = 0


@subroutine
def learn_lazily(state: State, theory: Theory, conflict: int) -> None:
    if not start_analysis(state, conflict):
        return
    while conflict != NONE:
        number = resolve(state, conflict)
        conflict = NONE if number == NONE else reason_of(state, theory, true_literal(state, number))
    for literal in state.lemma[1 : state.status.lemma_size]:
        pay_reason(state, theory, widen(literal) ^ 1)
    minimise(state)
    drop_weaker_bounds(state, theory)
    assert_lemma(state)


@inline
def trace_core(state: State, theory: Theory, failed: int) -> None:
    start_core(state, failed)
    head = 0
    while head < state.status.marked_size:
        number = widen(state.marked[head])
        trace_reason(state, number, reason_of(state, theory, true_literal(state, number)))
        head += 1
    unmark(state, 0)
