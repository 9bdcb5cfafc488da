"""Dynamic clause weighting, at a local minimum.

False hard clauses get heavier (NuWLS: Chu, Cai and Luo, AAAI 2023). The demand for a cost below
the best is one more constraint, whose weight is the pressure (SPB: Zheng, Chen, Li and He, IJCAI
2024). A strategy with a memory instead penalises false soft clauses, for a while. Each step
visits a bounded sample of the false clauses, however many there are.
"""

from corehit.base import tuning
from corehit.engines.local.flips import credit, credit_all
from corehit.engines.local.state import PENALTY_UNIT, Walk
from corehit.jit.random import random_below
from corehit.jit.subroutines import inline

HIGHEST_PRESSURE = 1e7
"""In mean weights. Beyond it the pressure grows only linearly, so it stays finite."""


@inline
def penalise(walk: Walk, number: int, amount: int) -> None:
    clause = walk.clauses[number]
    clause.penalty += amount
    if clause.true_count == 0:
        credit_all(walk, number, amount, 0)
    elif clause.true_count == 1:
        credit(walk, clause.true_variables, -amount, 0)


@inline
def soft_step(walk: Walk, number: int) -> int:
    return int(walk.clauses[number].cost * walk.status.scale / 4) + 1


@inline
def penalise_for_a_while(walk: Walk, number: int) -> None:
    status = walk.status
    slot = status.penalty_count % status.memory
    if status.penalty_count >= status.memory:
        penalise(walk, walk.penalised[slot], -soft_step(walk, walk.penalised[slot]))
    walk.penalised[slot] = number
    status.penalty_count += 1
    penalise(walk, number, soft_step(walk, number))


@inline
def reweight(walk: Walk) -> None:
    status = walk.status
    count = min(status.false_hard_count, tuning.REWEIGHTED_CLAUSES)
    first = random_below(status, status.false_hard_count - count + 1)
    for number in walk.false_hard[first : first + count]:
        penalise(walk, number, status.hard_step * PENALTY_UNIT)
    if status.cost < status.best_cost:
        return
    if status.growth:
        status.pressure += status.scale
        if status.pressure < HIGHEST_PRESSURE * status.scale:
            status.pressure *= status.growth
    count = min(status.false_soft_count, tuning.REWEIGHTED_CLAUSES)
    first = random_below(status, status.false_soft_count)
    for place in range(first, first + count):
        number = walk.false_soft[
            place if place < status.false_soft_count else place - status.false_soft_count
        ]
        if status.memory:
            penalise_for_a_while(walk, number)
        else:
            credit_all(walk, number, 0, 0)  # The new pressure may have made candidates.
