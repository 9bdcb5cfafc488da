"""The current model, and the move that is being tried from it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.base import tuning
from corehit.cdcl.state import Numbers, State
from corehit.jit.records import Record


class Status(Record):
    random: int
    cost: int
    has_improved: bool
    violated_count: int
    objective_count: int
    """So many at the start of `objective` are not fixed."""
    freed_count: int
    """0 outside a neighbourhood."""
    moves: int
    idle_moves: int
    """Since the cost last fell."""
    idle_limit: int
    """No move begins after so many."""
    timeouts: int
    accepted: int
    # The strategy
    is_local: bool
    patience: int
    kept_percent: int
    is_bounded: bool
    is_optimistic: bool
    is_aimless: bool
    early_decisions: int
    looks_deep: bool
    # The move
    target: int
    """0 between moves."""
    deadline: int
    first_lemma: int
    salt: int
    """It selects the soft clauses that are kept."""
    weakenings: int
    """How many more times the target may give way to an easier one."""
    kept_levels: int
    """A restart leaves so many."""
    decisions: int
    """Since the last conflict."""
    checked: int
    """In a local move, the flips before this place on the trail leave no clause false. In any
    other, the literals before this place in `objective` have been dealt with."""
    checked_occurrences: int
    checked_level: int


class Walk(NamedTuple):
    status: Status
    current: NDArray[np.int8]
    """For each literal, 1 if it is true in the current model."""
    weights: NDArray[np.int64]
    """What each literal costs when true."""
    objective: Numbers
    """The literals with a weight, roughly the heaviest first."""
    freed: Numbers
    """The choices of the neighbourhood."""
    violated: Numbers
    """The true literals that have a weight."""
    places: Numbers
    """Of each variable in `violated`."""
    occurrences: Numbers
    """The given clauses of three literals or more, by literal."""
    occurrence_starts: Numbers
    candidates: Numbers


def new_walk(state: State, objective: Numbers, seed: int) -> Walk:
    size = len(state.variables)
    return Walk(
        status=Status.new(random=seed % (1 << 31)),
        current=np.zeros(2 * size, np.int8),
        weights=np.zeros(2 * size, np.int64),
        objective=objective,
        freed=np.empty(size, np.uint32),
        violated=np.empty(size, np.uint32),
        places=np.empty(size, np.uint32),
        occurrences=np.empty(state.status.first_lemma, np.uint32),
        occurrence_starts=np.zeros(2 * size + 2, np.uint32),
        candidates=np.empty(tuning.REPAIR_CANDIDATES, np.uint32),
    )
