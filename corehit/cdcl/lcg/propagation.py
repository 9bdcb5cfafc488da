"""Propagation to a fixed point: the clauses, then the edges, then the propagators, cheapest first.

Costly propagators are reactive: one that infers nothing is called less and less often. That decides
only when they run, and all of them run before a solution is accepted.
"""

from corehit.base import tuning
from corehit.cdcl.lcg.bounds import commit_root, dequeue, enqueue, raise_bound
from corehit.cdcl.lcg.explanation import explain_conflict, pay_reason
from corehit.cdcl.lcg.propagators.differences import relax_edge
from corehit.cdcl.lcg.propagators.edge_finding import propagate_edge_finding
from corehit.cdcl.lcg.propagators.energy import check_energy
from corehit.cdcl.lcg.propagators.hall_intervals import propagate_hall_intervals
from corehit.cdcl.lcg.propagators.hall_sets import propagate_matching
from corehit.cdcl.lcg.propagators.products import propagate_product
from corehit.cdcl.lcg.propagators.rows import propagate_row
from corehit.cdcl.lcg.propagators.selection import propagate_selection
from corehit.cdcl.lcg.propagators.timetabling import propagate_timetable
from corehit.cdcl.lcg.state import (
    CHEAP,
    COSTLY,
    DEARER,
    EDGE_FINDING,
    END,
    ENERGY,
    HALL,
    LITERAL,
    PRODUCT,
    ROW,
    VIEWS,
    Theory,
)
from corehit.cdcl.propagation import propagate
from corehit.cdcl.state import NONE, State
from corehit.jit.subroutines import inline, subroutine, widen


@inline
def wake(theory: Theory, number: int) -> None:
    propagator = theory.propagators[number]
    if propagator.slack < propagator.heaviest:
        enqueue(theory, propagator.queue, len(theory.views) + number)


@inline
def see_literal(state: State, theory: Theory) -> None:
    """The next on the trail."""
    status = theory.status
    literal = widen(state.trail[status.seen_size])
    entry = theory.literals[literal]
    theory.seen[status.seen_size] = literal
    status.seen_size += 1
    entry.seen_at = status.event_count if status.level else 1
    state.status.work += 2 + entry.end_wake - entry.first_wake
    if status.is_eager:
        pay_reason(state, theory, literal)
    if entry.operand:
        raise_bound(state, theory, widen(entry.operand), entry.value, LITERAL, literal, NONE)
    for index in range(entry.first_wake, entry.end_wake):
        number, amount = widen(theory.wakes[index].propagator), theory.wakes[index].amount
        if number:
            theory.propagators[number].slack -= amount
            wake(theory, number)
        else:
            relax_edge(state, theory, amount)


@inline
def see_bound(state: State, theory: Theory) -> None:
    view = theory.views[dequeue(theory, VIEWS)]
    state.status.work += 2 + view.end_edge - view.first_edge + view.end_wake - view.first_wake
    for number in range(view.first_edge, view.end_edge):
        relax_edge(state, theory, number)
    for index in range(view.first_wake, view.end_wake):
        wake(theory, widen(theory.wakes[index].propagator))


@inline
def run_cheap(state: State, theory: Theory, number: int) -> None:
    kind = theory.propagators[number].kind
    if kind == ROW:
        propagate_row(state, theory, number)
    elif kind == PRODUCT:
        propagate_product(state, theory, number)
    else:
        propagate_selection(state, theory, number)


@inline
def run_costly(state: State, theory: Theory, number: int) -> None:
    status, propagator = theory.status, theory.propagators[number]
    propagator.skips += 1
    may_skip = status.is_reactive and status.level > 1 and not status.is_checked
    if may_skip and propagator.skips < propagator.period:
        return
    before = status.event_count
    if propagator.kind == HALL:
        propagate_hall_intervals(state, theory, number)
    elif propagator.kind == EDGE_FINDING:
        propagate_edge_finding(state, theory, number)
    elif propagator.kind == ENERGY:
        check_energy(state, theory, number)
    else:
        propagate_matching(state, theory, number)
    factor = tuning.LCG_IDLE_FACTOR
    if status.event_count > before:
        factor = tuning.LCG_CONFLICT_FACTOR if status.conflict else tuning.LCG_PRUNING_FACTOR
    propagator.period = min(max(1.0, propagator.period * factor), tuning.LCG_LONGEST_PERIOD)
    propagator.skips = 0


@subroutine
def propagate_all(state: State, theory: Theory) -> int:
    """Returns a false clause or NONE."""
    status, queues, first = theory.status, theory.queues, len(theory.views)
    status.wave, status.wave_start = status.wave + 1, status.event_count
    while not (status.conflict or status.needs_room):
        if state.status.head < state.status.trail_size:
            conflict = propagate(state)
            if conflict != NONE:
                return conflict
        if not status.level and 2 * status.event_count > len(theory.events):
            commit_root(theory)
        if status.seen_size < state.status.trail_size:
            while status.seen_size < state.status.head and not status.conflict:
                see_literal(state, theory)
        elif queues[VIEWS].head != END:
            while queues[VIEWS].head != END and not (status.conflict or status.needs_room):
                see_bound(state, theory)
                if not status.level:
                    break
        elif queues[CHEAP].head != END:
            run_cheap(state, theory, dequeue(theory, CHEAP) - first)
        elif queues[DEARER].head != END:
            propagate_timetable(state, theory, dequeue(theory, DEARER) - first)
        elif queues[COSTLY].head != END:
            run_costly(state, theory, dequeue(theory, COSTLY) - first)
        else:
            break
    if status.conflict:
        return explain_conflict(state, theory)
    if not status.level:
        commit_root(theory)
    return NONE
