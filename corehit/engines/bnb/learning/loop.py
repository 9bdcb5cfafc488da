"""The search: propagate, bound, then learn, restart, reduce or decide."""

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.engines.bnb.learning.analysis import extend_lemma, learn
from corehit.engines.bnb.learning.bounding import check_bound
from corehit.engines.bnb.learning.database import attach, is_full, reduce, store_lemma
from corehit.engines.bnb.learning.decisions import next_decision
from corehit.engines.bnb.learning.propagation import propagate
from corehit.engines.bnb.learning.state import GIVEN, NONE, TRUE, Numbers, State, Status
from corehit.engines.bnb.learning.trail import assign, backjump, decide
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline


@inline
def is_restart_due(status: Status) -> bool:
    return (
        status.conflicts >= status.next_restart
        and status.recent_glue > tuning.RESTART_GLUE_RATIO * status.usual_glue
    )


@inline
def save_model(state: State) -> None:
    state.status.upper_bound = state.status.cost
    state.status.has_improved = True
    for number in range(len(state.best)):
        state.best[number] = state.values[2 * number] == TRUE


@inline
def step(state: State) -> None:
    status = state.status
    is_reduction_due = is_full(state) or status.conflicts >= status.next_reduction
    if status.level and (is_reduction_due or is_restart_due(status)):
        status.next_restart = status.conflicts + tuning.RESTART_MIN_CONFLICTS
        backjump(state, 0)
    conflict = propagate(state)
    if conflict == NONE:
        if status.propagated_size == NONE:
            status.propagated_size = status.trail_size
        if is_reduction_due:
            reduce(state)
        conflict = check_bound(state)
    if conflict != NONE:
        learn(state, conflict)
    elif status.head == status.trail_size:
        literal = next_decision(state)
        if literal == NONE:
            save_model(state)
        else:
            decide(state, literal)


@Kernel
def learn_and_bound(state: State, work: int) -> None:
    """Go on for that much more work, or until no cheaper solution is left."""
    limit = state.status.work + work
    while state.status.work < limit and not state.status.is_closed:
        step(state)


@Kernel
def add_clauses(state: State, literals: Numbers, starts: Indices, are_given: bool) -> None:
    """Each without a repeated variable. Those not given may be forgotten, or find no room."""
    status = state.status
    backjump(state, 0)
    for number in range(len(starts) - 1):
        status.lemma_size, is_satisfied = 0, False
        for literal in literals[starts[number] : starts[number + 1]]:
            is_satisfied |= state.values[literal] == TRUE
            if state.values[literal] == 0:
                extend_lemma(state, literal)
        if is_satisfied:
            continue
        if status.lemma_size == 0:
            status.is_closed = True
        elif status.lemma_size == 1:
            assign(state, state.lemma[0], NONE)
        elif not is_full(state):
            attach(state, store_lemma(state, GIVEN if are_given else status.lemma_size))
