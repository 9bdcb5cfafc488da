"""Repairing a model without assigning all of it.

A variable that is not on the trail keeps its value in the current model. So only a clause with a
flipped literal can be false, and once none is, the trail and the current model make a new model.
"""

from corehit.base import tuning
from corehit.cdcl.propagation import propagate
from corehit.cdcl.state import HEADER, NONE, State, positions
from corehit.cdcl.trail import decide, retreat
from corehit.engines.polosat.state import Walk
from corehit.jit.random import random_below
from corehit.jit.subroutines import inline, subroutine

TOO_COSTLY, CONFLICT = 1e9, 1e18
"""Scores of a literal that are worse than any damage."""


@inline
def is_false(state: State, walk: Walk, clause: int) -> bool:
    for place in positions(state, clause):
        literal = state.arena[place]
        if state.values[literal] + walk.current[literal] > 0:
            state.status.work += 3 + (place - clause - HEADER) // 2
            return False
    state.status.work += state.arena[clause]
    return True


@inline
def false_clause(state: State, walk: Walk) -> int:
    """The first that a flip has made false, or NONE."""
    status = walk.status
    while status.checked < state.status.trail_size:
        literal = state.trail[status.checked]
        if not walk.current[literal]:
            first = walk.occurrence_starts[literal ^ 1]
            end = walk.occurrence_starts[(literal ^ 1) + 1]
            for place in range(first + status.checked_occurrences, end):
                if is_false(state, walk, walk.occurrences[place]):
                    status.checked_occurrences = place - first
                    return int(walk.occurrences[place])
        status.checked += 1
        status.checked_occurrences = 0
    return NONE


@inline
def output_of(state: State, clause: int) -> int:
    """The literal that a short clause defines, if it is open, or NONE.

    Encoders number a gate's output after its inputs, and flipping it is the smallest change.
    """
    if state.arena[clause] > tuning.GATE_LITERALS:
        return NONE
    output = 0
    for place in positions(state, clause):
        output = max(output, state.arena[place])
    return NONE if state.values[output] else output


@inline
def damage(state: State, walk: Walk, place: int, most: float) -> float:
    """How many clauses the flips from that place on the trail leave false, counted up to `most`."""
    count = 0.0
    while place < state.status.trail_size and count < most:
        literal = state.trail[place]
        place += 1
        if walk.current[literal]:
            continue
        first = walk.occurrence_starts[literal ^ 1]
        for clause in walk.occurrences[first : walk.occurrence_starts[(literal ^ 1) + 1]]:
            if not is_false(state, walk, clause):
                continue
            output = output_of(state, clause) if walk.status.looks_deep else NONE
            if output == NONE:
                count += 1
                continue
            decide(state, output)
            if propagate(state) != NONE:
                return CONFLICT
    return count


@inline
def sample_open_literals(state: State, walk: Walk, clause: int) -> int:
    """Into `candidates`, in random order. Returns how many."""
    count, room = 0, len(walk.candidates)
    for place in positions(state, clause):
        if state.values[state.arena[place]] == 0:
            count += 1
            slot = random_below(walk.status, count)
            if slot < room:
                if count <= room:
                    walk.candidates[count - 1] = walk.candidates[slot]
                walk.candidates[slot] = state.arena[place]
    return min(count, room)


@subroutine
def least_damaging(state: State, walk: Walk, clause: int) -> int:
    """Of the literals that would satisfy the clause, by a look-ahead that follows only flips."""
    status, best, least = state.status, NONE, 2 * CONFLICT
    level, cost, start = status.level, status.cost, status.trail_size
    typical_weight = walk.status.cost / walk.status.violated_count
    status.skips_phases = True
    for literal in walk.candidates[: sample_open_literals(state, walk, clause)]:
        decide(state, literal)
        score = CONFLICT
        if propagate(state) == NONE:
            score = damage(state, walk, start, least + tuning.REPAIR_COST_FACTOR)
            score += TOO_COSTLY * (status.cost > 0)
            score += tuning.REPAIR_COST_FACTOR * (status.cost - cost) / typical_weight
        retreat(state, level)
        if best == NONE or score < least:
            best, least = literal, score
        if least <= 0:
            break
    status.skips_phases = False
    return best


@inline
def next_repair(state: State, walk: Walk) -> int:
    """A literal that mends a false clause, or NONE if there is no such clause."""
    clause = false_clause(state, walk)
    if clause == NONE:
        return NONE
    output = output_of(state, clause)
    return least_damaging(state, walk, clause) if output == NONE else output
