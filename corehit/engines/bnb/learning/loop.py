"""The search: propagate, bound, then learn or decide."""

from corehit.cdcl.analysis import learn
from corehit.cdcl.decisions import next_decision
from corehit.cdcl.search import restart_and_propagate
from corehit.cdcl.state import NONE, TRUE, State
from corehit.cdcl.trail import decide
from corehit.engines.bnb.learning.bounding import check_bound
from corehit.engines.bnb.learning.state import Bound
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline


@inline
def save_model(state: State, bound: Bound) -> None:
    bound.status.upper_bound = state.status.cost
    bound.status.has_improved = True
    for number in range(len(bound.best)):
        bound.best[number] = state.values[2 * number] == TRUE


@Kernel
def learn_and_bound(state: State, bound: Bound, work: int) -> None:
    """Go on for that much more work, or until no cheaper solution is left."""
    status = state.status
    limit = status.work + work
    while status.work < limit and not status.is_unsatisfiable:
        conflict = restart_and_propagate(state, 0)
        if conflict == NONE:
            if bound.status.propagated_size == NONE:
                bound.status.propagated_size = status.trail_size
            conflict = check_bound(state, bound)
        if conflict != NONE:
            learn(state, conflict)
        elif status.head == status.trail_size:
            literal = next_decision(state)
            if literal == NONE:
                save_model(state, bound)
            else:
                decide(state, literal)
