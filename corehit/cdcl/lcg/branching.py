"""Decisions: the most active Boolean, then the integers, then the Booleans that are left.

A decision on an integer makes its bound literal, from a spare variable. If no lemma comes to use
that, it is given back. A spare variable counts as assigned, so that it is never decided.
"""

from corehit.base import tuning
from corehit.cdcl.decisions import make_eligible, most_active, next_decision
from corehit.cdcl.lcg.bounds import literal_after, lower, upper
from corehit.cdcl.lcg.state import Theory
from corehit.cdcl.state import NONE, TRUE, State
from corehit.jit.subroutines import inline, subroutine, widen


@inline
def link(theory: Theory, view: int, weaker: int, stronger: int) -> None:
    """Make them neighbours among the literals of the view and of its opposite. Either may be 0."""
    if weaker:
        theory.literals[weaker].stronger = stronger
    else:
        theory.views[view].first_literal = stronger
    if stronger:
        theory.literals[stronger ^ 1].stronger = weaker ^ 1 if weaker else 0
    else:
        theory.views[view ^ 1].first_literal = weaker ^ 1 if weaker else 0


@subroutine
def bound_literal(state: State, theory: Theory, view: int, value: int) -> int:
    """For a value above the view's lower bound, and within its upper one. One must be spare."""
    weaker = theory.views[view].implied
    stronger = literal_after(theory, view, weaker)
    while stronger and theory.literals[stronger].value < value:
        weaker, stronger = stronger, widen(theory.literals[stronger].stronger)
    if stronger and theory.literals[stronger].value == value:
        return stronger
    theory.status.variable_count += 1
    literal = 2 * theory.status.variable_count + (view & 1)
    for sign in range(2):
        entry = theory.literals[literal ^ sign]
        entry.operand, entry.value, entry.is_temporary = (
            view ^ sign,
            1 - value if sign else value,
            True,
        )
        state.values[literal ^ sign] = 0
    link(theory, view, weaker, literal)
    link(theory, view, literal, stronger)
    theory.views[view | 1].made_literals += 1
    make_eligible(state, literal // 2)
    return literal


@inline
def give_back_literals(state: State, theory: Theory) -> None:
    while True:
        literal = 2 * theory.status.variable_count
        entry, opposite = theory.literals[literal], widen(theory.literals[literal + 1].stronger)
        is_used = state.literals[literal].occurrences or state.literals[literal + 1].occurrences
        if is_used or state.values[literal] or not entry.is_temporary:
            return
        link(theory, widen(entry.operand), opposite ^ 1 if opposite else 0, widen(entry.stronger))
        theory.views[entry.operand | 1].made_literals -= 1
        for each in range(literal, literal + 2):
            theory.literals[each].operand = theory.literals[each].stronger = 0
            theory.literals[each].is_temporary, state.values[each] = False, TRUE
        theory.status.variable_count -= 1


@inline
def is_open(theory: Theory, view: int) -> bool:
    return lower(theory, view) < upper(theory, view)


@inline
def next_view(state: State, theory: Theory, end: int) -> int:
    """Before that place in the order, or 0. Of the starts, the earliest, then the most urgent."""
    status = theory.status
    while status.first_open < end and not is_open(theory, theory.order[status.first_open]):
        status.first_open += 1
        state.status.work += 1
    if status.first_open >= end:
        return 0
    best = theory.order[status.first_open]
    last = min(status.start_count, status.first_open + tuning.LCG_COMPARED_STARTS)
    for view in theory.order[status.first_open : last]:
        lead = lower(theory, best) - lower(theory, view)
        is_better = lead > 0 or (lead == 0 and upper(theory, view) < upper(theory, best))
        best = view if is_better and is_open(theory, view) else best
    state.status.work += max(0, last - status.first_open)
    return widen(best)


@inline
def split(state: State, theory: Theory, view: int) -> int:
    """At its lower bound, or in the middle if that keeps failing in a wide domain."""
    low, high = lower(theory, view), upper(theory, view)
    has_failed = theory.views[view | 1].made_literals > tuning.LCG_STEPS_BEFORE_BISECTION
    most = (low + high) // 2 if has_failed and high - low > tuning.LCG_WIDE_VALUES else low
    return bound_literal(state, theory, view ^ 1, -most)


@inline
def next_branch(state: State, theory: Theory) -> int:
    """NONE when all is fixed."""
    status = theory.status
    is_diving = state.status.conflicts < status.dive_conflicts
    view = next_view(state, theory, status.start_count or len(theory.order)) if is_diving else 0
    if not view:
        literal = most_active(state)
        if literal != NONE:
            return literal
        view = next_view(state, theory, len(theory.order))
    return split(state, theory, view) if view else next_decision(state)
