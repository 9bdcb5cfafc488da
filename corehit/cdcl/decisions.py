"""VSIDS: branch on the variable most active in recent conflicts, in its phase.

Variables that no conflict has touched stay out of the heap, and are taken in order after it.
"""

from corehit.base import tuning
from corehit.cdcl.state import NONE, State
from corehit.jit.subroutines import inline, widen

RESCALE_AT, LEAST_ACTIVITY = 1e100, 1e-200


@inline
def put(state: State, number: int, place: int) -> None:
    state.heap[place] = number
    state.variables[number].heap_place = place


@inline
def activity_at(state: State, place: int) -> float:
    return state.variables[widen(state.heap[place])].activity


@inline
def sift_up(state: State, number: int, place: int) -> None:
    while place > 1 and activity_at(state, place // 2) < state.variables[number].activity:
        put(state, state.heap[place // 2], place)
        place //= 2
    put(state, number, place)


@inline
def make_eligible(state: State, number: int) -> None:
    if state.variables[number].activity == 0:
        state.status.next_inactive = min(state.status.next_inactive, number)
    elif state.variables[number].heap_place == 0:
        state.status.heap_size += 1
        sift_up(state, number, state.status.heap_size)


@inline
def pop_most_active(state: State) -> int:
    status = state.status
    top: int = state.heap[1]
    last = state.heap[status.heap_size]
    status.heap_size -= 1
    place, child = 1, 2
    while child <= status.heap_size:
        if child < status.heap_size and activity_at(state, child + 1) > activity_at(state, child):
            child += 1
        if activity_at(state, child) <= state.variables[last].activity:
            break
        put(state, state.heap[child], place)
        place, child = child, 2 * child
    put(state, last, place)
    state.variables[top].heap_place = 0
    status.work += 8
    return top


@inline
def bump(state: State, number: int) -> None:
    variable = state.variables[number]
    variable.activity += state.status.increment
    if variable.heap_place:
        sift_up(state, number, variable.heap_place)


@inline
def decay(state: State) -> None:
    state.status.increment /= tuning.VSIDS_DECAY
    if state.status.increment > RESCALE_AT:
        state.status.increment /= RESCALE_AT
        for number in range(len(state.variables)):
            variable = state.variables[number]
            if variable.activity:
                variable.activity = max(variable.activity / RESCALE_AT, LEAST_ACTIVITY)


@inline
def most_active(state: State) -> int:
    """NONE when every variable in the heap has a value."""
    while state.status.heap_size:
        number = pop_most_active(state)
        if state.values[2 * number] == 0:
            return widen(2 * number + state.variables[number].is_negative)
    return NONE


@inline
def next_decision(state: State) -> int:
    """NONE when every variable has a value."""
    literal = most_active(state)
    if literal != NONE:
        return literal
    for number in range(state.status.next_inactive, len(state.variables)):
        if state.values[2 * number] == 0:
            state.status.next_inactive = number
            return 2 * number + state.variables[number].is_negative
    state.status.next_inactive = len(state.variables)
    return NONE
