"""What a move decides after its target."""

from corehit.cdcl.decisions import next_decision
from corehit.cdcl.state import NONE, State
from corehit.cdcl.trail import decide
from corehit.engines.polosat.repair import next_repair
from corehit.engines.polosat.state import Walk
from corehit.jit.subroutines import inline

_GOLDEN_RATIO = 2654435761
"""In 32 bits, for multiplicative hashing."""


@inline
def follow_backjump(state: State, walk: Walk) -> None:
    status = walk.status
    if state.status.level < status.checked_level:
        status.checked = state.levels[state.status.level + 1].cursor
        status.checked_occurrences, status.checked_level = 0, state.status.level


@inline
def decide_in_move(state: State, walk: Walk, literal: int) -> None:
    decide(state, literal)
    state.levels[state.status.level].cursor = walk.status.checked
    walk.status.checked_level = state.status.level


@inline
def next_kept(state: State, walk: Walk) -> int:
    """A literal that keeps a satisfied soft clause so, or NONE. All heavier than the target are."""
    status = walk.status
    while status.checked < status.objective_count:
        costly = walk.objective[status.checked]
        if not walk.current[costly] and state.values[costly] == 0:
            percentile = ((costly ^ status.salt) * _GOLDEN_RATIO >> 12) % 100
            is_heavier = walk.weights[costly] > walk.weights[status.target ^ 1]
            if is_heavier or percentile < status.kept_percent:
                status.kept_levels = state.status.level + 1
                return int(costly ^ 1)
        status.checked += 1
    return NONE


@inline
def next_literal(state: State, walk: Walk) -> int:
    """NONE once there is a model."""
    status = walk.status
    status.decisions += 1
    if status.is_local:
        if status.decisions > status.early_decisions or not state.status.heap_size:
            return next_repair(state, walk)
    elif status.kept_percent:
        kept = next_kept(state, walk)
        if kept != NONE:
            return kept
    literal = next_decision(state)
    if literal != NONE and status.is_optimistic and walk.weights[literal]:
        return literal ^ 1
    return literal
