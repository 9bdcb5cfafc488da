"""The simplifier's arrays. Literal 2v is variable v, and 2v + 1 its negation."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Clauses, Indices, Literals, Mask
from corehit.jit.records import Record, SmallInt, Table

SPARE_LITERALS = 4_000_000
"""For new clauses, and as many for the log: so many, or thrice the formula's if that is less."""


class Status(Record):
    work: int
    """In literals and clauses visited."""
    propagation_limit: int
    """The work at which propagation gives up, and with it every technique."""
    gain: int
    """Clauses, literals and variables that the technique at work has removed."""
    sweep: int
    """The number of the current pass of a technique."""
    since: int
    """What has not changed since that pass need not be tried again."""
    constant: int
    """A cost that every model has, besides that of the fixed literals."""
    is_conflict: bool
    clause_count: int
    pool_end: int
    occurrence_end: int
    trail_end: int
    propagated: int
    repair_count: int
    log_end: int


class Clause(Record):
    start: SmallInt
    length: SmallInt
    """0 once it is removed."""
    signature: SmallInt
    """A bit for each variable, modulo 31."""
    mark: SmallInt
    """For the technique at work, which leaves it 0."""


class Literal(Record):
    cost: int
    """Of making it true. At most one of two opposite literals has a cost."""
    mark: int
    """For the technique at work, which leaves it 0."""
    first: SmallInt
    """Its list in `occurrences` starts here, and may still name removed clauses."""
    listed: SmallInt
    room: SmallInt
    count: SmallInt
    """Of the clauses that have it."""
    changed: SmallInt
    """The last pass that added or removed one of them."""
    value: Annotated[int, np.int8]
    """1 if it is fixed to true, -1 to false."""
    is_frozen: bool
    """Its variable also occurs where the simplifier does not look, so it may only be propagated."""
    is_seen: bool
    """In the clause that is being connected."""


class Repair(Record):
    """If the clause `log[start:middle]` is false, make the witness `log[middle:end]` true."""

    start: SmallInt
    middle: SmallInt
    end: SmallInt
    is_forward: bool
    """It takes a model into the simpler formula. The others take one back."""


class State(NamedTuple):
    status: Status
    clauses: Table[Clause]
    literals: Table[Literal]
    repairs: Table[Repair]
    pool: Literals
    """The clauses' literals."""
    occurrences: Literals
    trail: Literals
    log: Literals
    scratch: Literals
    """Room for each literal once."""


def encoded(literals: NDArray[np.integer]) -> Literals:
    codes: Literals = (2 * np.abs(literals) + (literals < 0)).astype(np.int32, copy=False)
    return codes


def decoded(codes: Literals) -> Literals:
    return np.where(codes & 1, -(codes >> 1), codes >> 1)


def new_state(hard: Clauses, costs: Indices, is_frozen: Mask) -> State:
    """With a cost for each literal and a mark for each variable. No clause is connected yet."""
    size, count = len(hard.literals), len(hard)
    spare = min(3 * size + 1000, SPARE_LITERALS)
    pool = np.empty(size + spare, np.int32)
    pool[:size] = encoded(hard.literals)
    clauses = Clause.table(count + spare // 2)
    clauses["start"][:count], clauses["length"][:count] = hard.starts[:-1], hard.lengths
    literals = Literal.table(len(costs))
    literals["cost"][:], literals["is_frozen"][:] = costs, np.repeat(is_frozen, 2)
    literals["room"][:] = room = np.bincount(pool[:size], minlength=len(costs))
    literals["first"][:] = np.cumsum(room) - room
    return State(
        Status.new(clause_count=count, pool_end=size, occurrence_end=size),
        clauses,
        literals,
        Repair.table(spare // 2),
        pool,
        # A full list moves to twice the room, so all its places add up to less than this.
        np.empty(4 * len(pool) + 4 * len(costs), np.int32),
        np.empty(len(costs), np.int32),
        np.empty(spare, np.int32),
        np.empty(len(costs), np.int32),
    )
