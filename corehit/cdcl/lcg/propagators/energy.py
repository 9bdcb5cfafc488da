"""Cumulative, by overload checking (Wolf and Schrader, 2005).

A task's energy is its duration times its demand. The tasks inside a window can have no more than
the capacity times its length. That is a count, which time-tabling would refute only by search.
"""

from corehit.cdcl.lcg.bounds import imply, lower_at, set_window, upper
from corehit.cdcl.lcg.propagators.edge_finding import sort_by_start
from corehit.cdcl.lcg.propagators.tasks import (
    earliest_start,
    is_present,
    latest_end,
    need_end_by,
    need_start_from,
)
from corehit.cdcl.lcg.reasons import need_bound, need_literal
from corehit.cdcl.lcg.state import ENERGY, NEVER, Task, Theory
from corehit.cdcl.state import NONE, State
from corehit.jit.subroutines import inline, subroutine


@inline
def energy_of(theory: Theory, task: Task, time: int) -> int:
    return lower_at(theory, task.duration, time) * lower_at(theory, task.demand, time)


@subroutine
def check_energy(state: State, theory: Theory, number: int) -> None:
    count, now = sort_by_start(state, theory, number), theory.status.event_count
    capacity = upper(theory, theory.propagators[number].target)
    for last in theory.items[:count]:
        end, energy = latest_end(theory, theory.tasks[last.payload], now), 0
        for place in range(count - 1, -1, -1):
            start, task = theory.items[place].key, theory.tasks[theory.items[place].payload]
            if latest_end(theory, task, now) <= end:
                energy += energy_of(theory, task, now)
                if energy > capacity * (end - start):
                    set_window(theory, start, start, end)
                    imply(state, theory, NEVER, ENERGY, number, NONE)
                    return


@subroutine
def explain_energy(state: State, theory: Theory, time: int) -> None:
    event = theory.events[time]
    resource, start, end = theory.propagators[event.source], event.window_start, event.window_end
    need_bound(state, theory, resource.target ^ 1, lower_at(theory, resource.target ^ 1, time))
    for task in theory.tasks[resource.first : resource.end]:
        is_inside = (
            start <= earliest_start(theory, task, time) and latest_end(theory, task, time) <= end
        )
        if is_inside and is_present(theory, task, time):
            need_start_from(state, theory, task, start)
            need_end_by(state, theory, task, end)
            need_bound(state, theory, task.duration, lower_at(theory, task.duration, time))
            need_bound(state, theory, task.demand, lower_at(theory, task.demand, time))
            need_literal(state, theory, task.presence)
