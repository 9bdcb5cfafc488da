"""Cumulative, by time-tabling (Schutt, Feydy, Stuckey and Wallace, 2011).

A task surely runs from its latest start to its earliest end. Those parts make a profile, which the
capacity must reach, and which pushes any task that does not fit on top. A push is explained at one
point in time, unless that would take many. A second propagator runs on the mirror image.
"""

from corehit.base import tuning
from corehit.cdcl.lcg.bounds import lower, lower_at, push, set_window, upper
from corehit.cdcl.lcg.propagators.sorting import sort_items
from corehit.cdcl.lcg.propagators.tasks import (
    earliest_end,
    earliest_start,
    is_present,
    latest_start,
    need_end_from,
    need_start_by,
)
from corehit.cdcl.lcg.reasons import need_bound, need_literal
from corehit.cdcl.lcg.state import INFINITY, Propagator, Theory
from corehit.cdcl.state import NONE, State
from corehit.jit.subroutines import inline, subroutine


@inline
def build_profile(theory: Theory, resource: Propagator, now: int) -> int:
    """Each item has a moment and the height from then on. Returns their number."""
    items, count, steps = theory.items, 0, 0
    for task in theory.tasks[resource.first : resource.end]:
        first, end = latest_start(theory, task, now), earliest_end(theory, task, now)
        if first < end and is_present(theory, task, now):
            items[count].key, items[count].payload = first, lower(theory, task.demand)
            items[count + 1].key, items[count + 1].payload = end, -lower(theory, task.demand)
            count += 2
    sort_items(items, count)
    height = 0
    for index in range(count):
        height += items[index].payload
        if index + 1 == count or items[index + 1].key > items[index].key:
            items[steps].key, items[steps].payload = items[index].key, height
            steps += 1
    return steps


@inline
def step_at(theory: Theory, steps: int, moment: int) -> int:
    """The last that starts by then, or the first."""
    low, high = 0, steps
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if theory.items[middle].key <= moment else (low, middle)
    return low


@inline
def push_past(state: State, theory: Theory, number: int, index: int, first: int, end: int) -> None:
    """If the task would otherwise run at some moment from `first` to before `end`."""
    task, known = theory.tasks[index], -INFINITY
    start = earliest_start(theory, task, INFINITY)
    while known < start < end and earliest_end(theory, task, INFINITY) > first:
        moment = min(end, earliest_end(theory, task, INFINITY)) - 1
        is_far = (end - start) // tuning.LCG_POINTWISE_STEPS > lower(theory, task.duration)
        past = end if is_far else moment + 1
        set_window(theory, moment, moment, past)
        push(state, theory, task.start, past - task.start_offset, number, index)
        known, start = start, earliest_start(theory, task, INFINITY)


@subroutine
def propagate_timetable(state: State, theory: Theory, number: int) -> None:
    resource, items, now = theory.propagators[number], theory.items, theory.status.event_count
    steps, peak = build_profile(theory, resource, now), 0
    state.status.work += 3 * (resource.end - resource.first) + 6 * steps
    for step in range(1, steps):
        peak = step if items[step].payload > items[peak].payload else peak
    if not steps:
        return
    middle = (items[peak].key + items[peak + 1].key - 1) // 2
    set_window(theory, middle, middle, middle + 1)
    push(state, theory, resource.target, items[peak].payload, number, NONE)
    for index in range(resource.first, resource.end):
        task = theory.tasks[index]
        room = -lower_at(theory, resource.target ^ 1, now) - lower_at(theory, task.demand, now)
        is_fixed = lower(theory, task.start) == upper(theory, task.start)
        if is_fixed or items[peak].payload <= room or not is_present(theory, task, now):
            continue
        own_start = latest_start(theory, task, now)
        for step in range(step_at(theory, steps, earliest_start(theory, task, now)), steps - 1):
            # From its latest start on, the profile may hold the task itself.
            if items[step].key >= min(own_start, earliest_end(theory, task, INFINITY)):
                break
            state.status.work += 1
            if items[step].payload > room:
                end = min(items[step + 1].key, own_start + 1)
                push_past(state, theory, number, index, items[step].key, end)


@subroutine
def explain_timetable(state: State, theory: Theory, time: int) -> None:
    event = theory.events[time]
    resource, first, end = theory.propagators[event.source], event.window_start, event.window_end
    state.status.work += 3 * (resource.end - resource.first)
    missing = event.needed
    if event.detail != NONE:
        moved, most = theory.tasks[event.detail], -lower_at(theory, resource.target ^ 1, time)
        missing = most + 1 - lower_at(theory, moved.demand, time)
        need_bound(state, theory, resource.target ^ 1, -most)
        need_bound(state, theory, moved.demand, lower_at(theory, moved.demand, time))
        need_bound(state, theory, moved.duration, 1)
        need_end_from(state, theory, moved, first + 1)
        need_literal(state, theory, moved.presence)
    for index in range(resource.first, resource.end):
        task = theory.tasks[index]
        if missing <= 0 or index == event.detail or latest_start(theory, task, time) > first:
            continue
        if earliest_end(theory, task, time) >= end and is_present(theory, task, time):
            missing -= lower_at(theory, task.demand, time)
            need_bound(state, theory, task.demand, lower_at(theory, task.demand, time))
            need_start_by(state, theory, task, first)
            need_end_from(state, theory, task, end)
            need_literal(state, theory, task.presence)
