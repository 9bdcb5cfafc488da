"""All-different on bounds (Leconte, 1996), explained as by Downing, Feydy and Stuckey (2012).

An interval that holds as many integers as it has values is a Hall interval. Any other integer that
starts inside it is pushed past its end. A second propagator over the opposite views does the rest.
"""

from corehit.cdcl.lcg.bounds import lower, lower_at, push, set_window, upper
from corehit.cdcl.lcg.propagators.sorting import sort_items
from corehit.cdcl.lcg.reasons import need_bound, need_literal
from corehit.cdcl.lcg.state import Theory
from corehit.cdcl.state import TRUE, State
from corehit.jit.subroutines import inline, subroutine, widen


@inline
def sweep_from(state: State, theory: Theory, number: int, start: int, count: int) -> int:
    """Over the intervals that start there, from the shortest. Returns the last start that needs no
    sweep of its own, as each value up to it is taken by one fixed integer."""
    inside, hall_end, last_taken, is_run = 0, start - 1, start, True
    for item in theory.items[:count]:
        view = widen(theory.terms[item.payload].operand)
        least = lower(theory, view)
        if least >= start:
            if least <= hall_end:
                set_window(theory, start, start, hall_end)
                push(state, theory, view, hall_end + 1, number, item.payload)
            inside += 1
            if inside == item.key - start + 1:
                hall_end = item.key
                last_taken += least == item.key == last_taken + 1 and is_run
            is_run = is_run and least == item.key == hall_end
        if item.key - start >= count and hall_end < start:
            break
        state.status.work += 1
    return last_taken


@subroutine
def propagate_hall_intervals(state: State, theory: Theory, number: int) -> None:
    different = theory.propagators[number]
    if state.values[different.condition] != TRUE:
        return
    count = different.end - different.first
    for place in range(count):
        item, index = theory.items[place], different.first + place
        item.key, item.payload = upper(theory, widen(theory.terms[index].operand)), index
    sort_items(theory.items, count)
    state.status.work += 6 * count
    swept, last_taken = 0, -1
    for place in range(count):
        item = theory.items[place]
        start = lower(theory, widen(theory.terms[item.payload].operand))
        if item.key - start < count and not swept <= start <= last_taken:
            swept, last_taken = start, sweep_from(state, theory, number, start, count)


@subroutine
def explain_hall_interval(state: State, theory: Theory, time: int) -> None:
    event = theory.events[time]
    different, start, end = theory.propagators[event.source], event.window_start, event.window_end
    need_literal(state, theory, different.condition)
    need_bound(state, theory, event.operand, start)
    missing = end - start + 1
    state.status.work += 2 * (different.end - different.first)
    for index in range(different.first, different.end):
        view = widen(theory.terms[index].operand)
        is_inside = (
            lower_at(theory, view, time) >= start and lower_at(theory, view ^ 1, time) >= -end
        )
        if missing and is_inside and index != event.detail:
            need_bound(state, theory, view, start)
            need_bound(state, theory, view ^ 1, -end)
            missing -= 1
