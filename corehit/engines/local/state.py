"""What the walk knows. A literal is coded as twice its variable, plus one if it is negative."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Assignment, Clauses, starts_of
from corehit.cdcl.state import Numbers, coded
from corehit.jit.records import Index, Record, Table
from corehit.jit.subroutines import inline
from corehit.ledger.problem import Problem

HARD = 1 << 62
"""More than any cost: soft weights are coarsened until their total is below it."""

PENALTY_UNIT = 1 << 10
"""Penalties are integers, so that scores never drift. This much stands for the mean weight."""

LONGEST_MEMORY = 1 << 14


class Clause(Record):
    true_count: Index
    true_variables: Index
    """Their exclusive or: the variable itself, when only one satisfies the clause."""
    cost: int
    """Its weight, or 0 if it is hard or too heavy for a better solution to violate."""
    penalty: int
    place: Index
    """Where it stands in `false_hard` or `false_soft`."""


class Variable(Record):
    penalty_gain: int
    """By how much a flip lowers the penalties of the false clauses."""
    gain: int
    """By how much a flip lowers the cost."""
    flipped_at: int
    value: bool
    is_candidate: bool
    is_changed: bool


class Status(Record):
    step: int
    work: int
    random: int
    cost: int
    best_cost: int
    has_improved: bool
    false_hard_count: int
    false_soft_count: int
    candidate_count: int
    changed_count: int
    penalty_count: int
    """How many soft penalties this round has handed out."""
    pressure: float
    """What a unit of cost counts for against the penalties."""
    scale: float
    """The penalty that stands for a unit of weight."""
    # The round's strategy
    hard_step: int
    growth: float
    memory: int
    tenure: int


class Walk(NamedTuple):
    status: Status
    clauses: Table[Clause]
    variables: Table[Variable]
    literals: Numbers
    starts: Numbers
    weights: NDArray[np.int64]
    """Of the soft clauses, which come last."""
    occurrences: Numbers
    occurrence_starts: NDArray[np.int64]
    false_hard: Numbers
    """The false clauses without a cost."""
    false_soft: Numbers
    candidates: Numbers
    """Variables whose score was positive when last looked at."""
    changed: Numbers
    """Variables flipped since `best` was saved."""
    penalised: Numbers
    """A ring of the soft clauses whose penalties have yet to expire."""
    best: Assignment


def new_walk(problem: Problem, seed: int) -> Walk:
    """The occurrences are left for `index_occurrences` to fill in."""
    hard, tautologies = problem.hard.tidy()
    clauses = Clauses.join([hard.select(~tautologies), problem.objective_clauses])
    del hard
    literals = coded(clauses.literals)
    size = problem.boolean_count + 1
    return Walk(
        status=Status.new(random=seed % (1 << 31)),
        clauses=Clause.table(len(clauses)),
        variables=Variable.table(size),
        literals=literals,
        starts=clauses.starts.astype(np.uint32),
        weights=problem.coarse_weights,
        occurrences=np.empty_like(literals),
        occurrence_starts=starts_of(np.bincount(literals, minlength=2 * size)),
        false_hard=np.empty(len(clauses), np.uint32),
        false_soft=np.empty(len(clauses), np.uint32),
        candidates=np.empty(size, np.uint32),
        changed=np.empty(size, np.uint32),
        penalised=np.empty(LONGEST_MEMORY, np.uint32),
        best=np.zeros(size, np.bool_),
    )


@inline
def score(status: Status, variable: Variable) -> float:
    return variable.penalty_gain + status.pressure * variable.gain
