"""The walk: flip the best of a few improving variables, and reweight when there is none."""

from corehit.base import tuning
from corehit.engines.local.flips import credit, credit_all, flip, list_false, save_best
from corehit.engines.local.state import PENALTY_UNIT, Status, Variable, Walk, score
from corehit.engines.local.weighting import reweight
from corehit.jit.kernels import Kernel
from corehit.jit.random import random_below
from corehit.jit.subroutines import inline

NEVER = -(1 << 30)


@inline
def is_better(status: Status, variable: Variable, rival: Variable) -> bool:
    """Ties go to the one that was flipped longer ago."""
    lead = score(status, variable) - score(status, rival)
    return lead > 0 or (lead == 0 and variable.flipped_at < rival.flipped_at)


@inline
def is_tabu(status: Status, variable: Variable) -> bool:
    return status.step - variable.flipped_at <= status.tenure


@inline
def improving_variable(walk: Walk) -> int:
    """Or 0. Candidates that no longer improve are dropped as they are met."""
    status = walk.status
    best = draws = 0
    while draws < min(tuning.FLIP_CANDIDATES, status.candidate_count):
        is_few = status.candidate_count <= tuning.FLIP_CANDIDATES
        place = draws if is_few else random_below(status, status.candidate_count)
        number = walk.candidates[place]
        variable = walk.variables[number]
        if score(status, variable) <= 0:
            variable.is_candidate = False
            status.candidate_count -= 1
            walk.candidates[place] = walk.candidates[status.candidate_count]
            continue
        draws += 1
        if not is_tabu(status, variable) and (
            best == 0 or is_better(status, variable, walk.variables[best])
        ):
            best = number
    status.work += draws + 8
    return best


@inline
def escaping_variable(walk: Walk) -> int:
    """The best variable of a random false clause, a hard one if possible."""
    status = walk.status
    if status.false_hard_count:
        clause = walk.false_hard[random_below(status, status.false_hard_count)]
    else:
        clause = walk.false_soft[random_below(status, status.false_soft_count)]
    literals = walk.literals[walk.starts[clause] : walk.starts[clause + 1]]
    status.work += len(literals)
    best: int = literals[random_below(status, len(literals))] // 2
    if random_below(status, tuning.RANDOM_FLIP_INTERVAL):
        for literal in literals:
            variable, rival = walk.variables[literal // 2], walk.variables[best]
            if not is_tabu(status, variable) and (
                is_tabu(status, rival) or is_better(status, variable, rival)
            ):
                best = literal // 2
    return best


@Kernel
def take_steps(walk: Walk, work: int) -> None:
    """Go on until that much more work is done, or no clause is false."""
    status = walk.status
    limit = status.work + work
    while status.work < limit and status.false_hard_count + status.false_soft_count:
        status.step += 1
        number = improving_variable(walk)
        if number == 0:
            reweight(walk)
            number = escaping_variable(walk)
        flip(walk, number)
        if status.false_hard_count == 0 and status.cost < status.best_cost:
            save_best(walk)


@inline
def index_occurrences(walk: Walk) -> None:
    """A counting sort, in which each literal's start serves as its cursor."""
    starts = walk.occurrence_starts
    for number in range(len(walk.clauses)):
        for literal in walk.literals[walk.starts[number] : walk.starts[number + 1]]:
            walk.occurrences[starts[literal]] = number
            starts[literal] += 1
    for literal in range(len(starts) - 1, 0, -1):
        starts[literal] = starts[literal - 1]
    starts[0] = 0


@Kernel
def begin_round(walk: Walk, heaviest_soft: int) -> None:
    """Start from `walk.best` with fresh penalties. Clauses above that weight count as hard."""
    status = walk.status
    if status.work == 0:
        index_occurrences(walk)
    status.work += 1
    status.cost = status.false_hard_count = status.false_soft_count = 0
    status.candidate_count = status.changed_count = status.penalty_count = 0
    for number in range(len(walk.variables)):
        variable = walk.variables[number]
        variable.value = walk.best[number]
        variable.penalty_gain = variable.gain = 0
        variable.is_candidate = variable.is_changed = False
        variable.flipped_at = NEVER
    for number in range(len(walk.clauses)):
        clause = walk.clauses[number]
        place = number - len(walk.clauses) + len(walk.weights)
        is_soft = place >= 0 and walk.weights[place] <= heaviest_soft
        clause.cost = walk.weights[place] if is_soft else 0
        clause.penalty = 0 if clause.cost else status.hard_step * PENALTY_UNIT
        clause.true_count = clause.true_variables = 0
        for literal in walk.literals[walk.starts[number] : walk.starts[number + 1]]:
            if walk.best[literal // 2] != literal & 1:
                clause.true_count += 1
                clause.true_variables ^= literal // 2
        if clause.true_count == 0:
            list_false(walk, number)
            credit_all(walk, number, clause.penalty, clause.cost)
        elif clause.true_count == 1:
            credit(walk, clause.true_variables, -clause.penalty, -clause.cost)
    status.best_cost = status.cost
