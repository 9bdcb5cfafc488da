"""The assignment so far, level by level, with the reason for each literal and the cost of all."""

from corehit.cdcl.decisions import make_eligible
from corehit.cdcl.state import FALSE, NONE, TRUE, State
from corehit.jit.subroutines import inline, subroutine


@inline
def assign(state: State, literal: int, reason: int) -> None:
    status, variable = state.status, state.variables[literal // 2]
    state.values[literal] = TRUE
    state.values[literal ^ 1] = FALSE
    variable.level = status.level
    variable.reason = reason
    state.trail[status.trail_size] = literal
    status.trail_size += 1
    status.cost += state.literals[literal].weight


@inline
def open_level(state: State) -> None:
    state.status.level += 1
    state.levels[state.status.level].start = state.status.trail_size


@inline
def decide(state: State, literal: int) -> None:
    open_level(state)
    assign(state, literal, NONE)


@inline
def retreat(state: State, level: int) -> None:
    """Undo the levels above that one."""
    status = state.status
    if level < status.level:
        start = state.levels[level + 1].start
        for literal in state.trail[start : status.trail_size]:
            state.values[literal] = state.values[literal ^ 1] = 0
            status.cost -= state.literals[literal].weight
        status.trail_size = status.head = start
        status.level = level


@subroutine
def backjump(state: State, level: int) -> None:
    """Retreat from real decisions, whose variables may be decided again."""
    if level < state.status.level:
        for literal in state.trail[state.levels[level + 1].start : state.status.trail_size]:
            if state.status.saves_phases:
                state.variables[literal // 2].is_negative = literal & 1
            make_eligible(state, literal // 2)
        retreat(state, level)
