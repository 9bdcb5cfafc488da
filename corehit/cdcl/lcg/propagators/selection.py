"""The target is at least one of the items whose selector is not false.

That is the hull of an element, and of a maximum from above. Edges under the selectors do the rest.
"""

from corehit.cdcl.lcg.bounds import lower, push, was_true
from corehit.cdcl.lcg.reasons import need_bound, need_literal
from corehit.cdcl.lcg.state import INFINITY, Theory
from corehit.cdcl.state import FALSE, NONE, State
from corehit.jit.subroutines import inline, widen


@inline
def propagate_selection(state: State, theory: Theory, number: int) -> None:
    selection, least = theory.propagators[number], INFINITY
    known = lower(theory, selection.target)
    for index in range(selection.first, selection.end):
        state.status.work += 1
        if state.values[theory.terms[index].literal] != FALSE:
            least = min(least, lower(theory, widen(theory.terms[index].operand)))
            if least <= known:
                return
    if least < INFINITY:  # Otherwise the selectors' clause fails.
        push(state, theory, selection.target, least, number, NONE)


@inline
def explain_selection(state: State, theory: Theory, time: int) -> None:
    event = theory.events[time]
    selection = theory.propagators[event.source]
    state.status.work += selection.end - selection.first
    for index in range(selection.first, selection.end):
        view, excluded = widen(theory.terms[index].operand), widen(theory.terms[index].literal) ^ 1
        is_given = not theory.views[view].last_event and lower(theory, view) >= event.needed
        if is_given:
            continue
        if was_true(theory, excluded, time):
            need_literal(state, theory, excluded)
        else:
            need_bound(state, theory, view, event.needed)
