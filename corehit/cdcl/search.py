"""The search loop, under assumptions, and the steps that other searches build their own from."""

from corehit.base import tuning
from corehit.cdcl.analysis import is_new, learn, mark, unmark
from corehit.cdcl.database import extend_lemma
from corehit.cdcl.decisions import next_decision
from corehit.cdcl.propagation import propagate
from corehit.cdcl.reduction import is_reduction_due, reduce
from corehit.cdcl.state import FALSE, NONE, TRUE, Numbers, State, positions
from corehit.cdcl.trail import backjump, decide, open_level
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline

SATISFIABLE, UNSATISFIABLE, UNKNOWN = 10, 20, 0


@inline
def restart_and_propagate(state: State, kept_levels: int) -> int:
    """Restart and reduce if they are due. Returns a false clause or NONE."""
    status, must_reduce = state.status, is_reduction_due(state)
    is_stuck = status.recent_glue > tuning.RESTART_GLUE_RATIO * status.usual_glue
    if status.level and (must_reduce or (is_stuck and status.conflicts >= status.next_restart)):
        status.next_restart = status.conflicts + tuning.RESTART_MIN_CONFLICTS
        backjump(state, 0 if must_reduce else kept_levels)
    conflict = propagate(state)
    if conflict == NONE and must_reduce:
        reduce(state)
    return conflict


@inline
def start_core(state: State, failed: int) -> None:
    """A core is gathered in `lemma`: a false assumption, and those that imply its negation."""
    state.status.lemma_size = 0
    extend_lemma(state, failed)
    if is_new(state, failed):
        mark(state, failed // 2)


@inline
def trace_reason(state: State, number: int, reason: int) -> None:
    """Of a marked variable."""
    if reason == NONE:
        extend_lemma(state, state.trail[state.levels[state.variables[number].level].start])
        return
    for place in positions(state, reason):
        if is_new(state, state.arena[place]):
            mark(state, state.arena[place] // 2)


@inline
def trace_assumptions(state: State, failed: int) -> None:
    start_core(state, failed)
    head = 0
    while head < state.status.marked_size:
        trace_reason(state, state.marked[head], state.variables[state.marked[head]].reason)
        head += 1
    unmark(state, 0)


@Kernel
def solve(state: State, assumptions: Numbers, work: int, is_new_call: bool) -> int:
    """Go on for that much more work. The assumptions are distinct, and each takes a level."""
    status = state.status
    limit = status.work + work
    if is_new_call:
        backjump(state, 0)
    while not status.is_unsatisfiable:
        if status.work >= limit:
            return UNKNOWN
        conflict = restart_and_propagate(state, len(assumptions))
        if conflict != NONE:
            learn(state, conflict)
        elif status.level >= len(assumptions):
            literal = next_decision(state)
            if literal == NONE:
                return SATISFIABLE
            decide(state, literal)
        elif state.values[assumptions[status.level]] == TRUE:
            open_level(state)
        elif state.values[assumptions[status.level]] == FALSE:
            trace_assumptions(state, assumptions[status.level])
            return UNSATISFIABLE
        else:
            decide(state, assumptions[status.level])
    status.lemma_size = 0
    return UNSATISFIABLE
