"""The arrays in which counters are found.

A *rule* is a clause of two or three literals, read as an implication. Its *head* is the literal of
its highest variable, since an encoder numbers a gate's output after its inputs. A table by literal
is indexed from its end for a negative one. A node's *states* are the values that its sum can have,
each with a literal.
"""

from typing import NamedTuple

import numpy as np

from corehit.base.clauses import Indices, Literals, Mask
from corehit.base.formula import Formula
from corehit.jit.records import Record, SmallInt, Table
from corehit.jit.subroutines import inline, widen

FORBIDDEN = -1
"""In place of a state, where the children's states cannot both be true."""
UNREACHED = -(1 << 40)
MOST_STATES = 4096
"""Of one node."""


class Rule(Record):
    low: SmallInt
    """0 if there is only one premise."""
    high: SmallInt
    clause: SmallInt


class Literal(Record):
    first_rule: SmallInt
    rule_count: SmallInt
    uses: SmallInt
    """As a premise. A longer clause counts too."""
    mark: SmallInt
    place: SmallInt
    """Among the states of its node."""
    group: SmallInt
    """The number of a row, from 1, that lets at most one of its inputs be true."""
    is_false: bool
    """By a unit clause."""
    is_soft: bool
    """Its variable is in a soft clause."""
    is_claimed: bool
    """It is in a tree already, and so starts no other."""
    is_waiting: bool
    """It tops a tree that may yet prove a counter, once more at-most-ones are known."""


class Node(Record):
    first: int
    """In `states`, where it has a place for "none of them" and then one for each literal."""
    count: int
    left: int
    """The right child is the next node. 0 in a leaf, whose states are inputs."""
    first_transition: int
    """In `transitions`: its state for each pair of its children's."""
    is_unary: bool
    """With each state, all the lower ones are true."""


class NodeState(Record):
    literal: int
    uses: int
    """By its parent's clauses."""
    most: int
    """The greatest weight of inputs that leads to it."""
    room: int
    """The greatest that would keep the counter within its limit."""
    success: float
    failure: float
    """The chances that random inputs from here on keep the limit, and that they pass it."""
    rank: int


class Status(Record):
    nodes: int
    states: int
    transitions: int
    clauses: int
    stamp: int
    rows: int
    work: int
    work_limit: int


class State(NamedTuple):
    status: Status
    literals: Table[Literal]
    rules: Table[Rule]

    # The counter in hand
    nodes: Table[Node]
    states: Table[NodeState]
    transitions: Literals
    clauses: Literals
    sides: Literals
    """Two lists of literals, each after its length."""

    # What has been found
    is_encoding: Mask
    row_starts: Indices
    row_literals: Literals
    coefficients: Indices
    least: Indices


def new_state(formula: Formula, work_limit: int) -> State:
    size, room = len(formula.hard) + 1, 2 * formula.variable_count + 4 * MOST_STATES
    literals = Literal.table(2 * formula.variable_count + 1)
    literals["is_soft"][formula.soft.literals] = literals["is_soft"][-formula.soft.literals] = True
    return State(
        status=Status.new(work_limit=work_limit),
        literals=literals,
        rules=Rule.table(size),
        nodes=Node.table(room),
        states=NodeState.table(2 * room),
        transitions=np.zeros(4 * size, np.int32),
        clauses=np.zeros(2 * size, np.int32),
        sides=np.zeros((2, MOST_STATES + 1), np.int32),
        is_encoding=np.zeros(size - 1, np.bool_),
        row_starts=np.zeros(size, np.int64),
        row_literals=np.zeros(2 * size, np.int32),
        coefficients=np.zeros(2 * size, np.int64),
        least=np.zeros(size, np.int64),
    )


@inline
def rules_of(state: State, head: int) -> slice:
    literal = state.literals[head]
    state.status.work += 1 + literal.rule_count
    return slice(literal.first_rule, literal.first_rule + literal.rule_count)


@inline
def states_of(state: State, node: int) -> slice:
    first = state.nodes[node].first
    return slice(first, first + state.nodes[node].count + 1)


@inline
def transitions_of(state: State, node: int, left_state: int) -> slice:
    """By the state of the right child."""
    width = state.nodes[state.nodes[node].left + 1].count + 1
    first = state.nodes[node].first_transition + left_state * width
    return slice(first, first + width)


@inline
def target_of(state: State, node: int, side: int, own: int, other: int) -> int:
    """The node's state, given that of the child on that side and that of the other."""
    left, right = (other, own) if side else (own, other)
    return widen(state.transitions[transitions_of(state, node, left)][right])


@inline
def new_stamp(state: State) -> int:
    """A mark that no literal has. So is the one after it."""
    state.status.stamp += 2
    return state.status.stamp
