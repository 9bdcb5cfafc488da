"""Differences of two integers, as edges along which bounds are passed on (Bellman and Ford).

Each has a twin between the opposite views. A cycle of positive length would raise its bounds for
ever, so it is looked for whenever a bound keeps rising, and its conditions alone are the conflict.
"""

from corehit.cdcl.lcg.bounds import imply, lower, lower_at, raise_bound, upper
from corehit.cdcl.lcg.reasons import need_literal, trace_bound
from corehit.cdcl.lcg.state import CYCLE, EDGE, NEVER, Theory
from corehit.cdcl.state import FALSE, TRUE, State
from corehit.jit.subroutines import inline


@inline
def closes_cycle(theory: Theory, head: int, time: int) -> bool:
    """Whether edges have passed a bound of `head` on to the event of that time, in this wave."""
    while time >= theory.status.wave_start:
        event = theory.events[time]
        if event.operand == head:
            return True
        time = event.detail if event.kind == EDGE else 0
    return False


@inline
def relax_edge(state: State, theory: Theory, number: int) -> None:
    edge = theory.edges[number]
    head, bound = theory.views[edge.head], lower(theory, edge.tail) + edge.length
    if bound <= head.bound or state.values[edge.condition] == FALSE:
        return
    parent = theory.views[edge.tail].last_event
    if state.values[edge.condition] != TRUE:
        if bound > upper(theory, edge.head):
            imply(state, theory, edge.condition ^ 1, EDGE, number, parent)
        return
    is_suspect = head.wave == theory.status.wave and head.rises & (head.rises - 1) == 0
    if is_suspect and closes_cycle(theory, edge.head, parent):
        imply(state, theory, NEVER, CYCLE, number, parent)
    else:
        raise_bound(state, theory, edge.head, bound, EDGE, number, parent)


@inline
def explain_edge(state: State, theory: Theory, time: int) -> None:
    event = theory.events[time]
    edge, needed = theory.edges[event.source], event.needed
    if event.operand:
        need_literal(state, theory, edge.condition)
    else:  # The head could not go so far. The two sides share what there is to spare.
        reached = lower_at(theory, edge.tail, time) + edge.length
        needed = (reached + 1 - lower_at(theory, edge.head ^ 1, time)) // 2
        trace_bound(state, theory, edge.head ^ 1, 1 - needed)
    trace_bound(state, theory, edge.tail, needed - edge.length)


@inline
def explain_cycle(state: State, theory: Theory, time: int) -> None:
    event = theory.events[time]
    head = theory.edges[event.source].head
    while event.operand != head:
        need_literal(state, theory, theory.edges[event.source].condition)
        event = theory.events[event.detail]
