"""Turning the bound into clauses: a conflict when no slack is left, hardening when little is."""

from corehit.base import tuning
from corehit.cdcl.analysis import is_new, mark, unmark
from corehit.cdcl.database import extend_lemma, note_use, store_lemma
from corehit.cdcl.state import EXPLANATION, FALSE, NONE, State, Status, positions
from corehit.cdcl.trail import assign
from corehit.engines.bnb.learning.lookahead import look_ahead
from corehit.engines.bnb.learning.state import Bound
from corehit.jit.subroutines import inline, subroutine
from corehit.reasoning.trigger import CLOSED, HELPED, USELESS, next_threshold


@subroutine
def explain(state: State, bound: Bound, surplus: int) -> int:
    """A false clause: what the cores rest on, and the true objective literals, negated.

    The bound holds with `surplus` to spare, so the latest of those up to that weight are left out.
    """
    status = state.status
    status.lemma_size = 0
    for clause in bound.evidence[: bound.status.evidence_size]:
        note_use(state, clause)
        for place in positions(state, clause):
            literal = state.arena[place]
            if state.values[literal] == FALSE and is_new(state, literal):
                mark(state, literal // 2)
                extend_lemma(state, literal)
    start = state.levels[1].start if status.level else status.trail_size
    for index in range(status.trail_size - 1, start - 1, -1):
        literal = state.trail[index]
        weight = state.literals[literal].weight
        if weight and is_new(state, literal):
            if weight <= surplus:
                surplus -= weight
            else:
                extend_lemma(state, literal ^ 1)
    unmark(state, 0)
    status.work += status.trail_size - start + 4 * bound.status.evidence_size
    return store_lemma(state, EXPLANATION)


@inline
def harden(state: State, bound: Bound, slack: int, has_looked: bool) -> bool:
    """Falsify each literal that would use up the slack. They share one reason."""
    reason = NONE
    for literal in bound.objective:
        entry = state.literals[literal]
        weight = entry.residual if has_looked else entry.weight
        if weight >= slack and state.values[literal] == 0:
            if reason == NONE:
                reason = explain(state, bound, 0)
            assign(state, literal ^ 1, reason)
    state.status.work += len(bound.objective)
    return reason != NONE


@inline
def is_look_due(status: Status, bound: Bound) -> bool:
    """PrePeak+, with the inverse of the slack as the pressure that must pass the threshold."""
    if (
        not bound.status.is_reactive
        or (bound.status.upper_bound - status.cost) * bound.status.threshold <= 1
    ):
        return True
    idle = status.work - bound.status.last_look_end
    return idle >= bound.status.last_look_work * (
        tuning.LOOK_AHEAD_WORK_RATIO if status.level else 1
    )


@inline
def report_look(status: Status, bound: Bound, outcome: int, start: int) -> None:
    bound.status.last_look_end, bound.status.last_look_work = status.work, status.work - start
    threshold = next_threshold(bound.status.threshold, outcome)
    bound.status.threshold = min(1.0, max(threshold, 1 / bound.status.upper_bound))


@subroutine
def check_bound(state: State, bound: Bound) -> int:
    """Returns a false clause or NONE. It may assign literals, which then need propagating."""
    status = state.status
    bound.status.evidence_size = 0
    slack, start = bound.status.upper_bound - status.cost, status.work
    if slack <= 0:
        return explain(state, bound, -slack)
    if not (bound.status.looks_ahead and is_look_due(status, bound)):
        if slack <= bound.status.heaviest:
            harden(state, bound, slack, False)
        return NONE
    slack -= look_ahead(state, bound)
    if status.level == 0:
        bound.status.lower_bound = max(bound.status.lower_bound, bound.status.upper_bound - slack)
    conflict, outcome = NONE, USELESS
    if slack <= 0:
        conflict, outcome = explain(state, bound, -slack), CLOSED
    elif slack <= bound.status.heaviest and harden(state, bound, slack, True):
        outcome = HELPED
    for literal in bound.objective:
        state.literals[literal].residual = 0
    report_look(status, bound, outcome, start)
    return conflict
