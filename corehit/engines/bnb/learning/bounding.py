"""Turning the bound into clauses: a conflict when no slack is left, hardening when little is."""

from corehit.base import tuning
from corehit.engines.bnb.learning.analysis import extend_lemma, is_new, mark, unmark
from corehit.engines.bnb.learning.database import note_use, store_lemma
from corehit.engines.bnb.learning.lookahead import look_ahead
from corehit.engines.bnb.learning.state import EXPLANATION, FALSE, NONE, State, Status, positions
from corehit.engines.bnb.learning.trail import assign
from corehit.jit.subroutines import inline, subroutine
from corehit.reasoning.trigger import CLOSED, HELPED, USELESS, next_threshold


@subroutine
def explain(state: State, surplus: int) -> int:
    """A false clause: what the cores rest on, and the true objective literals, negated.

    The bound holds with `surplus` to spare, so the latest of those up to that weight are left out.
    """
    status = state.status
    status.lemma_size = 0
    for clause in state.evidence[: status.evidence_size]:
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
    status.work += status.trail_size - start + 4 * status.evidence_size
    return store_lemma(state, EXPLANATION)


@inline
def harden(state: State, slack: int, has_looked: bool) -> bool:
    """Falsify each literal that would use up the slack. They share one reason."""
    reason = NONE
    for literal in state.objective:
        entry = state.literals[literal]
        weight = entry.residual if has_looked else entry.weight
        if weight >= slack and state.values[literal] == 0:
            if reason == NONE:
                reason = explain(state, 0)
            assign(state, literal ^ 1, reason)
    state.status.work += len(state.objective)
    return reason != NONE


@inline
def is_look_due(status: Status) -> bool:
    """PrePeak+, with the inverse of the slack as the pressure that must pass the threshold."""
    if not status.is_reactive or (status.upper_bound - status.cost) * status.threshold <= 1:
        return True
    idle = status.work - status.last_look_end
    return idle >= status.last_look_work * (tuning.LOOK_AHEAD_WORK_RATIO if status.level else 1)


@inline
def report_look(status: Status, outcome: int, start: int) -> None:
    status.last_look_end, status.last_look_work = status.work, status.work - start
    threshold = next_threshold(status.threshold, outcome)
    status.threshold = min(1.0, max(threshold, 1 / status.upper_bound))


@subroutine
def check_bound(state: State) -> int:
    """Returns a false clause or NONE. It may assign literals, which then need propagating."""
    status = state.status
    status.evidence_size = 0
    slack, start = status.upper_bound - status.cost, status.work
    if slack <= 0:
        return explain(state, -slack)
    if not (status.looks_ahead and is_look_due(status)):
        if slack <= status.heaviest:
            harden(state, slack, False)
        return NONE
    slack -= look_ahead(state)
    if status.level == 0:
        status.lower_bound = max(status.lower_bound, status.upper_bound - slack)
    conflict, outcome = NONE, USELESS
    if slack <= 0:
        conflict, outcome = explain(state, -slack), CLOSED
    elif slack <= status.heaviest and harden(state, slack, True):
        outcome = HELPED
    for literal in state.objective:
        state.literals[literal].residual = 0
    report_look(status, outcome, start)
    return conflict
