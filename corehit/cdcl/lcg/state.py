"""What the search knows of integers and propagators, beside the state of its clauses.

A *view* is coded as a literal is: twice an integer, plus one for its negative. So only lower bounds
are kept, and an upper bound is minus that of the opposite view. Variable 0 is always true.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.jit.records import Record, SmallInt, Table

ALWAYS, NEVER = 0, 1
"""The literals of variable 0."""

INFINITY = 1 << 62

GIVEN, LITERAL, EDGE, CYCLE = range(4)
ROW, SELECTION, PRODUCT, TIMETABLE, HALL, EDGE_FINDING, ENERGY, MATCHING = range(4, 12)
"""The kinds of cause. Those from ROW on are the kinds of propagator too."""

VIEWS, CHEAP, DEARER, COSTLY = range(4)
"""The queues, in the order in which they are served."""
END = 1
"""Of a queue."""


class View(Record):
    bound: int
    last_event: int
    """0 if the bound is the root's."""
    first_literal: int
    """The weakest of its bound literals, or 0."""
    implied: int
    """The strongest that its bound implies, or 0."""
    first_edge: int
    end_edge: int
    first_wake: int
    end_wake: int
    wave: int
    rises: int
    """How often the bound has risen in that wave of propagation."""
    made_literals: int
    strongest: int
    """Among its literals in the lemma."""


class Literal(Record):
    value: int
    """A bound literal says that its view reaches this."""
    operand: SmallInt
    stronger: SmallInt
    """The view's next literal, or 0."""
    seen_at: SmallInt
    """The time at which the propagators learned that it is true, or 0."""
    event: SmallInt
    """That made it true, if its reason is owed."""
    first_wake: SmallInt
    end_wake: SmallInt
    is_in_reason: bool
    is_temporary: bool
    """It was made for a decision."""


class Event(Record):
    """A bound has risen, or a literal was implied. Its place among the events is its *time*."""

    operand: int
    """The view, or 0 for a literal."""
    bound: int
    old_bound: int
    old_implied: int
    previous: int
    """The view's last event before this."""
    kind: int
    source: int
    """The literal, the edge or the propagator that caused it."""
    detail: int
    """Which of its terms or tasks was moved. For an edge, the event that it passed on."""
    window_start: int
    inner_start: int
    window_end: int
    needed: int
    """The bound that the explanation under way needs of it."""
    is_needed: bool


class Edge(Record):
    """If the condition holds, the head is at least the tail plus the length."""

    tail: int
    head: int
    length: int
    condition: int


class Propagator(Record):
    kind: int
    queue: int
    condition: int
    first: int
    middle: int
    end: int
    """Its span of terms, tasks or nodes. A row has its literals before `middle`."""
    target: int
    limit: int
    slack: int
    """A row's limit, less its true literals."""
    heaviest: int
    """A row with so much slack implies nothing."""
    period: float
    skips: int
    """A costly one runs once in `period` calls, and has skipped so many."""


class Term(Record):
    coefficient: int
    operand: SmallInt
    literal: SmallInt


class Task(Record):
    """Its mirror image in time has `start` and `minus_end` swapped."""

    start: int
    start_offset: int
    minus_end: int
    minus_end_offset: int
    duration: int
    demand: int
    presence: int


class Node(Record):
    """A variable or a value of a matching."""

    first_arc: int
    """A variable's arcs are a span, and a value's are a list."""
    end_arc: int
    mate: int
    """The arc that matches it, or 0."""
    reached_by: int
    stamp: int
    open_stamp: int
    """Of the run that found this variable to be in no Hall set."""


class Arc(Record):
    literal: SmallInt
    variable: SmallInt
    value: SmallInt
    next_arc: SmallInt


class Wake(Record):
    amount: int
    """Taken off the propagator's slack. Without a propagator, the number of an edge."""
    propagator: SmallInt


class Queue(Record):
    head: int
    tail: int


class Item(Record):
    """A propagator's scratch space."""

    key: int
    payload: int
    reach: int
    reach_start: int


class Status(Record):
    level: int
    """It lags behind the clauses' after a backjump."""
    event_count: int
    seen_size: int
    variable_count: int
    """The Booleans above it are spare."""
    conflict: int
    """The event that failed, or 0."""
    conflict_literal: int
    """The false literal that it implied. It is ALWAYS if it crossed an upper bound."""
    needs_room: bool
    wave: int
    wave_start: int
    needed_size: int
    stamp: int
    first_open: int
    """The views before this place in `order` are fixed."""
    start_count: int
    """So many in `order` are the starts of tasks."""
    dive_conflicts: int
    """Until so many conflicts, the starts, or else all integers, are decided before Booleans."""
    is_checked: bool
    """No propagator has been skipped since the last decision."""
    only_propagates: bool
    is_eager: bool
    is_reactive: bool
    explanations: int
    implications: int


class Theory(NamedTuple):
    status: Status
    views: Table[View]
    literals: Table[Literal]
    events: Table[Event]
    edges: Table[Edge]
    propagators: Table[Propagator]
    terms: Table[Term]
    tasks: Table[Task]
    nodes: Table[Node]
    arcs: Table[Arc]
    wakes: Table[Wake]
    queues: Table[Queue]
    items: Table[Item]
    links: NDArray[np.int64]
    """For each view and then each propagator, the next in its queue, or 0 outside it."""
    order: NDArray[np.int64]
    """The views to branch on. Each is tried at its lower bound."""
    seen: NDArray[np.int64]
    """The literals that the propagators know of, as on the trail."""
    needed: NDArray[np.int64]
    """A heap of the events that an explanation has yet to trace."""
