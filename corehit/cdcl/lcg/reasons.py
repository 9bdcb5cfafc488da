"""What a propagator explains itself with: the literals and the bounds that it needed.

The reason grows as a clause just past the end of the arena. A bound that has a literal goes in as
that literal. Any other waits in a heap, until its own cause has been explained in turn.
"""

from corehit.cdcl.lcg.bounds import literal_after
from corehit.cdcl.lcg.state import Theory
from corehit.cdcl.state import HEADER, State
from corehit.jit.subroutines import inline, subroutine, widen


@inline
def need_literal(state: State, theory: Theory, literal: int) -> None:
    """A true one."""
    if state.variables[literal // 2].level and not theory.literals[literal].is_in_reason:
        theory.literals[literal].is_in_reason = True
        clause = state.status.arena_size
        state.arena[clause + HEADER + widen(state.arena[clause])] = literal ^ 1
        state.arena[clause] += 1


@inline
def need_event(theory: Theory, time: int, bound: int) -> None:
    event = theory.events[time]
    if event.is_needed:
        event.needed = max(event.needed, bound)
        return
    event.is_needed, event.needed = True, bound
    theory.status.needed_size += 1
    place = theory.status.needed_size
    while place > 1 and theory.needed[place // 2] < time:
        theory.needed[place] = theory.needed[place // 2]
        place //= 2
    theory.needed[place] = time


@inline
def pop_latest(theory: Theory) -> int:
    """Causes come before their effects, so no event is traced twice."""
    heap, size = theory.needed, theory.status.needed_size - 1
    latest, last, place = heap[1], heap[size + 1], 1
    while 2 * place <= size:
        child = 2 * place + (2 * place < size and heap[2 * place + 1] > heap[2 * place])
        if heap[child] < last:
            break
        heap[place], place = heap[child], child
    heap[place], theory.status.needed_size = last, size
    theory.events[latest].is_needed = False
    return widen(latest)


@inline
def trace_bound(state: State, theory: Theory, view: int, bound: int) -> None:
    """By the first event that reached it, unless it holds at the root."""
    time = theory.views[view].last_event
    while time and theory.events[time].old_bound >= bound:
        time = theory.events[time].previous
        state.status.work += 1
    if time:
        literal = literal_after(theory, view, theory.events[time].old_implied)
        while literal and theory.literals[literal].value < bound:
            literal = widen(theory.literals[literal].stronger)
        if literal and theory.literals[literal].value <= theory.events[time].bound:
            need_literal(state, theory, literal)
        else:
            need_event(theory, time, bound)


@subroutine
def need_bound(state: State, theory: Theory, view: int, bound: int) -> None:
    """`trace_bound`, not inlined."""
    trace_bound(state, theory, view, bound)
