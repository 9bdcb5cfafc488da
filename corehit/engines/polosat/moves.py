"""One move: satisfy a violated soft clause, and let the SAT solver mend what that breaks."""

from corehit.base import tuning
from corehit.cdcl.analysis import conflict_level, learn
from corehit.cdcl.database import extend_lemma, store_lemma
from corehit.cdcl.propagation import propagate
from corehit.cdcl.reduction import forget
from corehit.cdcl.search import restart_and_propagate
from corehit.cdcl.state import EXPLANATION, HEADER, NONE, TRUE, State
from corehit.cdcl.trail import backjump
from corehit.engines.polosat.decisions import decide_in_move, follow_backjump, next_literal
from corehit.engines.polosat.model import accept
from corehit.engines.polosat.state import Walk
from corehit.jit.kernels import Kernel
from corehit.jit.random import random_below
from corehit.jit.subroutines import inline, subroutine

GUARD = 1
"""A literal of variable 0, which no clause has. It is decided first, and stands for the move."""

TARGET_LEVEL = 2


@inline
def open_violation(state: State, walk: Walk) -> int:
    """A random costly literal that is true and not fixed, if there is one."""
    count = walk.status.violated_count
    first = random_below(walk.status, count)
    for place in range(first, first + count):
        state.status.work += 1
        if state.values[walk.violated[place % count]] == 0:
            return int(walk.violated[place % count])
    return int(walk.violated[first])


@inline
def choose_target(state: State, walk: Walk) -> int:
    """A violated soft clause, by its weight. Or the flip of a freed choice, or of any variable."""
    status = walk.status
    if status.is_aimless and status.freed_count:
        literal = 2 * walk.freed[random_below(status, status.freed_count)]
        return int(literal ^ walk.current[literal])
    if status.is_aimless and walk.occurrence_starts[-1]:
        clause = walk.occurrences[random_below(status, walk.occurrence_starts[-1])]
        literal = state.arena[clause + HEADER + random_below(status, state.arena[clause])]
        return int(literal ^ walk.current[literal])
    chosen, total = 0, 0.0
    for _ in range(tuning.TARGET_SAMPLE):
        literal = open_violation(state, walk)
        total += walk.weights[literal]
        if random_below(status, 1 << 20) * total < walk.weights[literal] * float(1 << 20):
            chosen = literal
    return chosen ^ 1


@inline
def begin_move(state: State, walk: Walk) -> None:
    status = walk.status
    status.moves += 1
    status.idle_moves += 1
    status.target = choose_target(state, walk)
    status.salt = random_below(status, 1 << 30)
    status.deadline = state.status.work + status.patience
    status.first_lemma = state.status.arena_size
    status.decisions = 0
    status.weakenings = 0 if status.is_aimless else random_below(status, 4) ** 3
    state.status.work += 100


@subroutine
def end_move(state: State, walk: Walk) -> None:
    """The lemmas that rest on the move's cost have the guard's negation, and go with it."""
    backjump(state, 0)
    propagate(state)
    state.values[GUARD ^ 1] = TRUE
    forget(state, walk.status.first_lemma)
    state.values[GUARD ^ 1] = walk.status.target = 0


@inline
def explain_cost(state: State) -> int:
    """A false clause: in this move, not all of the costly flips."""
    state.status.lemma_size = 0
    extend_lemma(state, GUARD ^ 1)
    for literal in state.trail[state.levels[1].start : state.status.trail_size]:
        if state.literals[literal].weight > 0:
            extend_lemma(state, literal ^ 1)
    state.status.work += (state.status.trail_size - state.levels[1].start) // 2
    return store_lemma(state, EXPLANATION)


@inline
def weaken_target(state: State, walk: Walk) -> bool:
    """Aim instead at the last gain that the target implies, such as one step of a count."""
    for index in range(state.status.trail_size - 1, state.levels[TARGET_LEVEL].start, -1):
        if state.literals[state.trail[index]].weight < 0:
            walk.status.target = state.trail[index]
            walk.status.weakenings -= 1
            backjump(state, TARGET_LEVEL - 1)
            return True
    return False


@inline
def step(state: State, walk: Walk) -> bool:
    """False if the move is over."""
    status, reductions = walk.status, state.status.reductions
    conflict = restart_and_propagate(state, status.kept_levels)
    follow_backjump(state, walk)
    if state.status.reductions > reductions:
        status.first_lemma = state.status.first_lemma
    level, is_too_costly = state.status.level, state.status.cost > 0
    if conflict == NONE and is_too_costly and status.is_bounded:
        conflict = explain_cost(state)
    if conflict != NONE:
        if conflict_level(state, conflict) < TARGET_LEVEL:
            return False
        learn(state, conflict)
        status.decisions = 0
    elif level == 0:
        status.checked = state.status.trail_size if status.is_local else 0
        status.kept_levels = TARGET_LEVEL
        decide_in_move(state, walk, GUARD)
    elif level == 1:
        if state.values[status.target]:
            return False
        decide_in_move(state, walk, status.target)
    elif not (level == TARGET_LEVEL and status.weakenings and weaken_target(state, walk)):
        literal = next_literal(state, walk)
        if literal == NONE:
            if not is_too_costly:
                accept(state, walk)
            return False
        decide_in_move(state, walk, literal)
    status.timeouts += state.status.work >= status.deadline
    return state.status.work < status.deadline


@Kernel
def make_moves(state: State, walk: Walk, work: int, may_begin: bool) -> None:
    """Go on for that much more work, or until nothing is violated."""
    limit = state.status.work + work
    while state.status.work < limit and walk.status.violated_count:
        if not walk.status.target:
            if not may_begin or walk.status.idle_moves >= walk.status.idle_limit:
                return
            begin_move(state, walk)
        if not step(state, walk):
            end_move(state, walk)
