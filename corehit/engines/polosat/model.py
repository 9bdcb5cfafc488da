"""Changing the current model. In the solver, a literal weighs what its flip adds to the cost."""

from corehit.cdcl.state import HEADER, State, positions
from corehit.cdcl.trail import backjump
from corehit.engines.polosat.state import Walk
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline


@inline
def make_true(state: State, walk: Walk, literal: int) -> None:
    status, weights = walk.status, walk.weights
    walk.current[literal], walk.current[literal ^ 1] = 1, 0
    state.literals[literal].weight = 0
    state.literals[literal ^ 1].weight = weights[literal ^ 1] - weights[literal]
    state.variables[literal // 2].is_negative = bool(literal & 1)
    if weights[literal]:
        status.cost += weights[literal]
        walk.places[literal // 2] = status.violated_count
        walk.violated[status.violated_count] = literal
        status.violated_count += 1


@inline
def flip(state: State, walk: Walk, literal: int) -> None:
    status, number = walk.status, literal // 2
    if walk.weights[literal ^ 1]:
        status.cost -= walk.weights[literal ^ 1]
        status.violated_count -= 1
        last = walk.violated[walk.places[number]] = walk.violated[status.violated_count]
        walk.places[last // 2] = walk.places[number]
    make_true(state, walk, literal)


@inline
def accept(state: State, walk: Walk) -> None:
    """Make the trail's flips, and go back to level 0."""
    status, end = walk.status, state.status.trail_size
    if state.status.cost < 0:
        status.idle_moves, status.has_improved = 0, True
    backjump(state, 0)
    for literal in state.trail[state.status.trail_size : end]:
        if not walk.current[literal]:
            flip(state, walk, literal)
    status.accepted += 1


@inline
def index_occurrences(state: State, walk: Walk) -> None:
    """A counting sort. Binary clauses are left out: propagation never leaves one false."""
    starts = walk.occurrence_starts
    for is_counted in (False, True):
        clause = 0
        while clause < state.status.first_lemma:
            if state.arena[clause] > 2:
                for place in positions(state, clause):
                    slot = state.arena[place] + 2 - is_counted
                    if is_counted:
                        walk.occurrences[starts[slot]] = clause
                    starts[slot] += 1
            clause += HEADER + state.arena[clause]
        for literal in range(1, 0 if is_counted else len(starts)):
            starts[literal] += starts[literal - 1]


@Kernel
def start_from_model(state: State, walk: Walk) -> None:
    """It is given by the positive literals of `current`. Only between moves."""
    status = walk.status
    backjump(state, 0)
    if status.moves == 0:
        index_occurrences(state, walk)
        status.moves = 1
    status.cost = status.violated_count = 0
    for number in range(1, len(state.variables)):
        make_true(state, walk, 2 * number + 1 - walk.current[2 * number])
