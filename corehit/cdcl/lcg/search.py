"""The search loop with propagators, and what may be changed between its calls."""

from corehit.base.clauses import Indices
from corehit.cdcl.lcg.bounds import enqueue, raise_bound, undo
from corehit.cdcl.lcg.branching import bound_literal, give_back_literals, next_branch
from corehit.cdcl.lcg.explanation import learn_lazily, trace_core
from corehit.cdcl.lcg.propagation import propagate_all
from corehit.cdcl.lcg.state import COSTLY, GIVEN, VIEWS, Theory
from corehit.cdcl.search import SATISFIABLE, UNKNOWN, UNSATISFIABLE, restart_and_propagate
from corehit.cdcl.state import FALSE, NONE, TRUE, Numbers, State
from corehit.cdcl.trail import assign, backjump, open_level
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline, subroutine, widen


@subroutine
def follow_backjump(state: State, theory: Theory) -> None:
    if theory.status.level > state.status.level:
        undo(state, theory)
        give_back_literals(state, theory)
        theory.status.is_checked = False


@inline
def take_level(state: State, theory: Theory, literal: int) -> None:
    """For a decision, or for an assumption, which may be true already."""
    open_level(state)
    state.levels[state.status.level].cursor = theory.status.event_count
    theory.status.level, theory.status.is_checked = state.status.level, False
    if state.values[literal] != TRUE:
        assign(state, literal, NONE)


@inline
def wake_costly(theory: Theory) -> None:
    theory.status.is_checked = True
    for number in range(1, len(theory.propagators)):
        if theory.propagators[number].queue == COSTLY:
            enqueue(theory, COSTLY, len(theory.views) + number)


@Kernel
def solve(state: State, theory: Theory, assumptions: Numbers, work: int, is_new_call: bool) -> int:
    """As the search over clauses does. It also stops, with UNKNOWN, when it needs more room."""
    status = state.status
    limit = status.work + work
    if is_new_call:
        backjump(state, 0)
    while not status.is_unsatisfiable:
        if status.work >= limit or theory.status.needs_room:
            return UNKNOWN
        conflict = restart_and_propagate(state, len(assumptions))
        follow_backjump(state, theory)
        if conflict == NONE:
            conflict = propagate_all(state, theory)
        if conflict != NONE:
            learn_lazily(state, theory, conflict)
        elif theory.status.needs_room or theory.status.variable_count + 2 > len(state.variables):
            return UNKNOWN
        elif status.level < len(assumptions):
            literal = widen(assumptions[status.level])
            if state.values[literal] == FALSE:
                trace_core(state, theory, literal)
                return UNSATISFIABLE
            take_level(state, theory, literal)
        elif theory.status.only_propagates:
            return SATISFIABLE
        else:
            literal = next_branch(state, theory)
            if literal != NONE:
                take_level(state, theory, literal)
            elif theory.status.is_checked:
                return SATISFIABLE
            else:
                wake_costly(theory)
    status.lemma_size = 0
    return UNSATISFIABLE


@Kernel
def restrict(state: State, theory: Theory, views: Indices, bounds: Indices) -> None:
    """Go back to the root, and raise those bounds there."""
    backjump(state, 0)
    follow_backjump(state, theory)
    for index in range(len(views)):
        raise_bound(state, theory, views[index], bounds[index], GIVEN, NONE, NONE)


@Kernel
def wake_all(state: State, theory: Theory) -> None:
    """At the root. A chain of precedences then takes one pass in each direction."""
    count = len(theory.views)
    for view in range(2, count):
        enqueue(theory, VIEWS, count + 2 - view if view & 1 else view)
    for number in range(1, len(theory.propagators)):
        enqueue(theory, theory.propagators[number].queue, count + number)


@Kernel
def make_literal(state: State, theory: Theory, view: int, value: int) -> int:
    """One that lasts."""
    literal = bound_literal(state, theory, view, value)
    theory.literals[literal].is_temporary = theory.literals[literal ^ 1].is_temporary = False
    return literal
