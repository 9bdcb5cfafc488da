"""Disjoint local cores, by assuming objective literals false and propagating.

Li, Xu, Coll, Manyà, Habet and He, CP 2021. Below this node every solution makes a member of
each core true. The cores share out each literal's weight, so their weights add up. Only the clauses
that prove them are noted here: reading those is left until there is something to explain.
"""

from corehit.base import tuning
from corehit.cdcl.analysis import mark, unmark
from corehit.cdcl.propagation import VIOLATED, propagate
from corehit.cdcl.state import NONE, State, positions
from corehit.cdcl.trail import decide, retreat
from corehit.engines.bnb.learning.state import Bound
from corehit.jit.subroutines import inline, subroutine


@inline
def add_member(bound: Bound, literal: int) -> None:
    bound.members[bound.status.member_count] = literal
    bound.status.member_count += 1


@inline
def add_evidence(state: State, bound: Bound, clause: int, floor: int) -> None:
    """Mark the clause's variables that were assigned above the node's own level."""
    bound.evidence[bound.status.evidence_size] = clause
    bound.status.evidence_size += 1
    state.status.work += state.arena[clause]
    for place in positions(state, clause):
        number = state.arena[place] // 2
        if state.variables[number].level > floor and not state.variables[number].is_seen:
            mark(state, number)


@inline
def trace_core(state: State, bound: Bound, conflict: int, floor: int) -> int:
    """List the core's literals in `members`. Returns the level of its earliest assumption."""
    status = state.status
    bound.status.member_count = 0
    if conflict == VIOLATED:
        add_member(bound, state.trail[status.head])
        mark(state, state.trail[status.head] // 2)
    else:
        add_evidence(state, bound, conflict, floor)
    earliest, head = status.level, 0
    while head < status.marked_size:
        variable = state.variables[state.marked[head]]
        head += 1
        if variable.reason == NONE:
            add_member(bound, state.trail[state.levels[variable.level].start] ^ 1)
            earliest = min(earliest, variable.level)
        else:
            add_evidence(state, bound, variable.reason, floor)
    unmark(state, 0)
    return earliest


@inline
def take_weight(state: State, bound: Bound) -> int:
    members = bound.members[: bound.status.member_count]
    weight = bound.status.heaviest
    for member in members:
        weight = min(weight, state.literals[member].residual)
    for member in members:
        state.literals[member].residual -= weight
    return weight


@inline
def has_room(state: State, bound: Bound) -> bool:
    return bound.status.evidence_size + len(state.variables) < len(bound.evidence)


@subroutine
def look_ahead(state: State, bound: Bound) -> int:
    """Returns the cores' total weight, and leaves the residual weights in place."""
    status = state.status
    floor, slack, limit = (
        status.level,
        bound.status.upper_bound - status.cost,
        status.work + tuning.LOOK_AHEAD_MAX_WORK,
    )
    for literal in bound.objective:
        if state.values[literal] == 0:
            state.literals[literal].residual = state.literals[literal].weight
    total = cursor = 0
    while cursor < len(bound.objective) and total < slack and status.work < limit:
        literal = bound.objective[cursor]
        cursor += 1
        if state.values[literal] or not state.literals[literal].residual:
            continue
        decide(state, literal ^ 1)
        state.levels[status.level].cursor = cursor - 1
        conflict = propagate(state)
        if conflict == NONE:
            continue
        if not has_room(state, bound):
            break
        earliest = trace_core(state, bound, conflict, floor)
        total += take_weight(state, bound)
        cursor = state.levels[earliest].cursor
        retreat(state, earliest - 1)
    retreat(state, floor)
    status.work += 2 * len(bound.objective)
    return total
