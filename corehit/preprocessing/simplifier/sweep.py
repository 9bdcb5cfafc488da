"""One technique on a run of clauses or literals."""

from corehit.base.clauses import Indices
from corehit.jit.kernels import Kernel
from corehit.preprocessing.simplifier.covering import try_covering
from corehit.preprocessing.simplifier.database import connect, propagate
from corehit.preprocessing.simplifier.dominance import try_dominance
from corehit.preprocessing.simplifier.elimination import try_elimination, try_substitution
from corehit.preprocessing.simplifier.state import State
from corehit.preprocessing.simplifier.subsumption import subsume_by

LOADING, EQUIVALENCE, SUBSUMPTION, DOMINANCE, COVERING, ELIMINATION = range(6)


@Kernel
def sweep(state: State, technique: int, items: Indices, work_limit: int) -> int:
    """Returns how many of the items it has dealt with."""
    status = state.status
    for place in range(len(items)):
        if status.work >= work_limit or status.is_conflict:
            return place
        item = items[place]
        if technique == LOADING:
            connect(state, item)
            if item + 1 < status.clause_count:
                continue
        elif status.propagated < status.trail_end:  # The techniques need clauses of free literals.
            break
        elif technique == SUBSUMPTION:
            subsume_by(state, item)
        elif state.literals[item].value:
            continue
        elif technique == EQUIVALENCE:
            try_substitution(state, item)
        elif technique == DOMINANCE:
            try_dominance(state, item)
        elif technique == COVERING:
            try_covering(state, item)
        else:
            try_elimination(state, item)
        if status.propagated < status.trail_end:
            propagate(state)
    return len(items)
