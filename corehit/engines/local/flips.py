"""Flipping a variable, and keeping the scores true. Only its own clauses are visited."""

from corehit.engines.local.state import Walk, score
from corehit.jit.subroutines import inline


@inline
def credit(walk: Walk, number: int, penalty_gain: int, gain: int) -> None:
    """Add to a variable's score, and list it if that is now positive."""
    status, variable = walk.status, walk.variables[number]
    variable.penalty_gain += penalty_gain
    variable.gain += gain
    if not variable.is_candidate and score(status, variable) > 0:
        variable.is_candidate = True
        walk.candidates[status.candidate_count] = number
        status.candidate_count += 1


@inline
def credit_all(walk: Walk, clause: int, penalty_gain: int, gain: int) -> None:
    for place in range(walk.starts[clause], walk.starts[clause + 1]):
        credit(walk, walk.literals[place] // 2, penalty_gain, gain)
    walk.status.work += 4


@inline
def list_false(walk: Walk, number: int) -> None:
    status, clause = walk.status, walk.clauses[number]
    if clause.cost:
        clause.place = status.false_soft_count
        walk.false_soft[status.false_soft_count] = number
        status.false_soft_count += 1
        status.cost += clause.cost
    else:
        clause.place = status.false_hard_count
        walk.false_hard[status.false_hard_count] = number
        status.false_hard_count += 1


@inline
def unlist_false(walk: Walk, number: int) -> None:
    status, clause = walk.status, walk.clauses[number]
    if clause.cost:
        status.false_soft_count -= 1
        status.cost -= clause.cost
        last = walk.false_soft[clause.place] = walk.false_soft[status.false_soft_count]
    else:
        status.false_hard_count -= 1
        last = walk.false_hard[clause.place] = walk.false_hard[status.false_hard_count]
    walk.clauses[last].place = clause.place


@inline
def flip(walk: Walk, number: int) -> None:
    status, variable = walk.status, walk.variables[number]
    penalty_gain, gain = variable.penalty_gain, variable.gain
    now_true = 2 * number + variable.value
    for literal, change in ((now_true, 1), (now_true ^ 1, -1)):
        first, end = walk.occurrence_starts[literal], walk.occurrence_starts[literal + 1]
        status.work += end - first
        for index in walk.occurrences[first:end]:
            clause = walk.clauses[index]
            others = clause.true_count - (change < 0)
            other = clause.true_variables ^ (number if change < 0 else 0)
            clause.true_count += change
            clause.true_variables ^= number
            if others == 1:
                credit(walk, other, change * clause.penalty, change * clause.cost)
            elif others == 0:
                credit_all(walk, index, -change * clause.penalty, -change * clause.cost)
                if change > 0:
                    unlist_false(walk, index)
                else:
                    list_false(walk, index)
    variable.penalty_gain = variable.gain = 0
    credit(walk, number, -penalty_gain, -gain)
    variable.value = not variable.value
    variable.flipped_at = status.step
    if not variable.is_changed:
        variable.is_changed = True
        walk.changed[status.changed_count] = number
        status.changed_count += 1


@inline
def save_best(walk: Walk) -> None:
    """Only what changed is copied, so a long descent does not take quadratic time."""
    status = walk.status
    for number in walk.changed[: status.changed_count]:
        walk.best[number] = walk.variables[number].value
        walk.variables[number].is_changed = False
    status.changed_count = 0
    status.best_cost = status.cost
    status.has_improved = True
