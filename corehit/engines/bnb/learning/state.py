"""What the bound adds to the state of the conflict-driven search."""

from typing import NamedTuple

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment
from corehit.cdcl.state import NONE, Numbers
from corehit.jit.records import Record


class Status(Record):
    upper_bound: int
    lower_bound: int
    has_improved: bool
    propagated_size: int
    """How much of the trail follows from the hard clauses by propagation alone."""
    evidence_size: int
    member_count: int
    heaviest: int
    # The look-ahead and its trigger
    looks_ahead: bool
    is_reactive: bool
    threshold: float
    last_look_end: int
    last_look_work: int


class Bound(NamedTuple):
    status: Status
    objective: Numbers
    """The literals with a weight, in the order in which the look-ahead tries them."""
    members: Numbers
    """Those in the latest core."""
    evidence: Numbers
    """The clauses that prove the cores of the look-ahead."""
    best: Assignment


def new_bound(variable_count: int, objective: Numbers) -> Bound:
    size = variable_count + 1
    return Bound(
        status=Status.new(propagated_size=NONE),
        objective=objective,
        members=np.empty(size, np.uint32),
        evidence=np.empty(2 * size + tuning.LEMMA_MIN_LITERALS // 8, np.uint32),
        best=np.zeros(size, np.bool_),
    )
