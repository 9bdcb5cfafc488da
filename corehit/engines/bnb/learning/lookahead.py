"""Disjoint local cores, by assuming objective literals false and propagating.

Li, Xu, Coll, Manyà, Habet and He, CP 2021. Below this node every solution makes a member of
each core true. The cores share out each literal's weight, so their weights add up. Only the clauses
that prove them are noted here: reading those is left until there is something to explain.
"""

from corehit.base import tuning
from corehit.engines.bnb.learning.analysis import mark, unmark
from corehit.engines.bnb.learning.propagation import VIOLATED, propagate
from corehit.engines.bnb.learning.state import NONE, State, positions
from corehit.engines.bnb.learning.trail import decide, retreat
from corehit.jit.subroutines import inline, subroutine


@inline
def add_member(state: State, literal: int) -> None:
    state.members[state.status.member_count] = literal
    state.status.member_count += 1


@inline
def add_evidence(state: State, clause: int, floor: int) -> None:
    """Mark the clause's variables that were assigned above the node's own level."""
    state.evidence[state.status.evidence_size] = clause
    state.status.evidence_size += 1
    state.status.work += state.arena[clause]
    for place in positions(state, clause):
        number = state.arena[place] // 2
        if state.variables[number].level > floor and not state.variables[number].is_seen:
            mark(state, number)


@inline
def trace_core(state: State, conflict: int, floor: int) -> int:
    """List the core's literals in `members`. Returns the level of its earliest assumption."""
    status = state.status
    status.member_count = 0
    if conflict == VIOLATED:
        add_member(state, state.trail[status.head])
        mark(state, state.trail[status.head] // 2)
    else:
        add_evidence(state, conflict, floor)
    earliest, head = status.level, 0
    while head < status.marked_size:
        variable = state.variables[state.marked[head]]
        head += 1
        if variable.reason == NONE:
            add_member(state, state.trail[state.levels[variable.level].start] ^ 1)
            earliest = min(earliest, variable.level)
        else:
            add_evidence(state, variable.reason, floor)
    unmark(state, 0)
    return earliest


@inline
def take_weight(state: State) -> int:
    members = state.members[: state.status.member_count]
    weight = state.status.heaviest
    for member in members:
        weight = min(weight, state.literals[member].residual)
    for member in members:
        state.literals[member].residual -= weight
    return weight


@inline
def has_room(state: State) -> bool:
    return state.status.evidence_size + len(state.variables) < len(state.evidence)


@subroutine
def look_ahead(state: State) -> int:
    """Returns the cores' total weight, and leaves the residual weights in place."""
    status = state.status
    floor, slack, limit = (
        status.level,
        status.upper_bound - status.cost,
        status.work + tuning.LOOK_AHEAD_MAX_WORK,
    )
    for literal in state.objective:
        if state.values[literal] == 0:
            state.literals[literal].residual = state.literals[literal].weight
    total = cursor = 0
    while cursor < len(state.objective) and total < slack and status.work < limit:
        literal = state.objective[cursor]
        cursor += 1
        if state.values[literal] or not state.literals[literal].residual:
            continue
        decide(state, literal ^ 1)
        state.levels[status.level].cursor = cursor - 1
        conflict = propagate(state)
        if conflict == NONE:
            continue
        if not has_room(state):
            break
        earliest = trace_core(state, conflict, floor)
        total += take_weight(state)
        cursor = state.levels[earliest].cursor
        retreat(state, earliest - 1)
    retreat(state, floor)
    status.work += 2 * len(state.objective)
    return total
