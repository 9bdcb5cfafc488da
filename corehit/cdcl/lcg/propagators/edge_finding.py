"""No-overlap: overload checking and edge finding (Carlier and Pinson, 1994; Nuijten, 1994).

The tasks inside a window must fit in it. If they leave no room for another that starts in it, that
one ends last, and so starts after all that end by the window's end. This only adds to the edges
between each pair, and a second propagator runs on the mirror image.
"""

from corehit.cdcl.lcg.bounds import imply, lower, lower_at, push, set_window
from corehit.cdcl.lcg.propagators.sorting import sort_items
from corehit.cdcl.lcg.propagators.tasks import (
    earliest_start,
    is_present,
    latest_end,
    need_end_by,
    need_start_from,
)
from corehit.cdcl.lcg.reasons import need_bound, need_literal
from corehit.cdcl.lcg.state import EDGE_FINDING, INFINITY, NEVER, Theory
from corehit.cdcl.state import NONE, State
from corehit.jit.subroutines import inline, subroutine


@inline
def pack_from_each(theory: Theory, count: int, end: int, now: int) -> int:
    """Give each item the earliest time by which the tasks from it on that are due by `end` can all
    be done. Returns their total duration."""
    total, reach, reach_start = 0, -INFINITY, 0
    for place in range(count - 1, -1, -1):
        item = theory.items[place]
        task = theory.tasks[item.payload]
        if latest_end(theory, task, now) <= end:
            total += lower_at(theory, task.duration, now)
            if item.key + total > reach:
                reach, reach_start = item.key + total, item.key
        item.reach, item.reach_start = reach, reach_start
    return total


@inline
def find_edges(state: State, theory: Theory, number: int, count: int, end: int, now: int) -> None:
    total, whole = pack_from_each(theory, count, end, now), theory.items[0]
    if whole.reach > end:
        set_window(theory, whole.reach_start, whole.reach_start, end)
        imply(state, theory, NEVER, EDGE_FINDING, number, NONE)
        return
    reach, reach_start = -INFINITY, 0  # Of the windows that start before this item.
    for item in theory.items[:count]:
        task = theory.tasks[item.payload]
        duration = lower_at(theory, task.duration, now)
        if latest_end(theory, task, now) <= end:
            if item.key + total > reach:
                reach, reach_start = item.key + total, item.key
            total -= duration
            continue
        is_last = reach + duration > end
        before = whole if is_last else item
        bound = before.reach - task.start_offset
        if (is_last or item.key + total + duration > end) and bound > lower(theory, task.start):
            set_window(theory, reach_start if is_last else item.key, before.reach_start, end)
            push(state, theory, task.start, bound, number, item.payload)


@subroutine
def sort_by_start(state: State, theory: Theory, number: int) -> int:
    """An item for each present task, by earliest start, and the work of looking at each pair."""
    machine, count, now = theory.propagators[number], 0, theory.status.event_count
    for index in range(machine.first, machine.end):
        if is_present(theory, theory.tasks[index], now):
            item = theory.items[count]
            item.key, item.payload = earliest_start(theory, theory.tasks[index], now), index
            count += 1
    sort_items(theory.items, count)
    state.status.work += 2 * count * count
    return count


@subroutine
def propagate_edge_finding(state: State, theory: Theory, number: int) -> None:
    count, now = sort_by_start(state, theory, number), theory.status.event_count
    for item in theory.items[:count]:
        end = latest_end(theory, theory.tasks[item.payload], now)
        find_edges(state, theory, number, count, end, now)


@subroutine
def explain_edge_finding(state: State, theory: Theory, time: int) -> None:
    event = theory.events[time]
    machine, start, end = theory.propagators[event.source], event.window_start, event.window_end
    inner_start, eased = event.inner_start, event.bound - event.needed if event.operand else 0
    state.status.work += 4 * (machine.end - machine.first)
    overrun = start
    for index in range(machine.first, machine.end):
        task = theory.tasks[index]
        is_due = is_present(theory, task, time) and latest_end(theory, task, time) <= end
        if index == event.detail or (is_due and earliest_start(theory, task, time) >= start):
            overrun += lower_at(theory, task.duration, time)
    for index in range(machine.first, machine.end):
        task, moment = theory.tasks[index], start
        if index != event.detail:
            first = earliest_start(theory, task, time)
            is_due = is_present(theory, task, time) and latest_end(theory, task, time) <= end
            if not is_due or first < min(start, inner_start):
                continue
            if first >= inner_start:
                moment = max(inner_start - eased, start if first >= start else -INFINITY)
            need_end_by(state, theory, task, overrun - 1)
        need_start_from(state, theory, task, moment)
        need_bound(state, theory, task.duration, lower_at(theory, task.duration, time))
        need_literal(state, theory, task.presence)
