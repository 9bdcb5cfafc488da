"""The subproblem at one node of the tree, as a sum of terms.

A *term* is a product of literals, and costs its weight when all of them are true: the negation of
a clause. A hard clause is a term that weighs as much as the upper bound. Terms of one literal are
*units*, of two *pairs*, and the rest *long*. The cost of an assignment is `bound` plus its terms.

A literal is coded as twice its variable, plus one if it is negative. All arrays have a fixed
size, so a kernel passes just one pointer around. Pages that are never touched cost no memory.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from corehit.jit.records import Index, Record
from corehit.jit.subroutines import inline, widen

NONE = -1

VARIABLES = 1024
LITERALS = 2 * VARIABLES
WORDS = LITERALS // 64
TERMS = 1 << 14
TERM_LITERALS = 1 << 16
OCCURRENCES = 340
"""Long terms that one literal propagates through. Any more only weaken the look-ahead."""
SAVED_TERMS = 1 << 21
SAVED_LITERALS = 1 << 23
CHANGES = 1 << 20
PREMISES = 1 << 14

# Every weight has an address in one array: the pairs by rows, the units, then the long terms.
# Rows are padded, or they would all compete for the same few cache lines.
ROW = LITERALS + 8
UNIT = LITERALS * ROW
LONG = UNIT + LITERALS
ASSUMED = LONG + TERMS
"""Plus a literal, this stands among addresses for the literal itself."""

Array = NDArray[Any]
Bits = Annotated[Array, (np.uint64, WORDS)]
BitRows = Annotated[Array, (np.uint64, (LITERALS, WORDS + 8))]
PerLiteral = Annotated[Array, (np.int64, LITERALS)]
LiteralList = PerLiteral
Flags = Annotated[Array, (np.uint8, LITERALS)]
PerDepth = Annotated[Array, (np.int64, VARIABLES + 2)]


class Node(Record):
    # The formula
    weights: Annotated[Array, (np.int64, LONG + TERMS)]
    clashes: BitRows
    """For each literal, those with which it forms a pair of positive weight."""
    exclusions: BitRows
    """For each literal, those that a hard clause forbids beside it."""
    free: Bits
    free_variables: LiteralList
    """As their positive literals."""
    term_starts: Annotated[Array, (np.uint32, TERMS + 1)]
    term_literals: Annotated[Array, (np.uint16, TERM_LITERALS)]
    occurrences: Annotated[Array, (np.uint16, (LITERALS, OCCURRENCES, 3))]
    """A long term of the literal, and two of its other literals."""
    occurrence_counts: Annotated[Array, (np.uint16, LITERALS)]
    is_chosen: Flags
    """Which literal of an assigned variable is true."""
    literal_count: Index
    words: Index
    free_count: int
    term_count: int
    term_room: int
    literal_room: int
    bound: int
    upper_bound: int

    # The look-ahead's own assignment
    queue: LiteralList
    reasons: PerLiteral
    ranks: PerLiteral
    """Where a true literal stands in the queue."""
    is_true: Flags
    unrefuted: Bits
    """Free literals that are not false."""
    harmless: Bits
    """Literals not worth probing, since one that implies them did not fail."""
    wanted: Bits
    """Literals whose negation has a unit, and is in no group yet."""
    candidates: Bits
    """Scratch space, for the next member of a group or of a triangle."""
    queue_size: int
    head: int

    # The core being traced
    uses: PerLiteral
    is_unit: Flags
    steps: LiteralList
    premises: Annotated[Array, (np.int64, PREMISES + 2 * LITERALS)]
    """Addresses of the terms that refuted failed literals, and of those they rest on."""
    premise_ends: PerLiteral
    core: Annotated[Array, (np.int64, PREMISES + 4 * LITERALS)]
    step_count: int
    premise_count: int
    forced: LiteralList

    # The path from the root
    changes: Annotated[Array, (np.int64, (CHANGES, 2))]
    """The address of a pair, and its weight before."""
    saved_units: Annotated[Array, (np.int64, (VARIABLES + 2) * LITERALS)]
    saved_free: Annotated[Array, (np.uint64, (VARIABLES + 2, WORDS))]
    saved_weights: Annotated[Array, (np.int64, SAVED_TERMS)]
    saved_starts: Annotated[Array, (np.uint32, SAVED_TERMS)]
    saved_literals: Annotated[Array, (np.uint16, SAVED_LITERALS)]
    saved_bounds: PerDepth
    saved_change_counts: PerDepth
    saved_term_ends: PerDepth
    saved_literal_ends: PerDepth
    lower_bounds: PerDepth
    alternatives: PerDepth
    """The literal of the branch still to be taken, or NONE."""
    shares: Annotated[Array, (np.float64, VARIABLES + 2)]
    """The estimated share of the tree that lies in that branch."""
    change_count: int
    change_room: int
    """The look-ahead stops here. The rest of the log is for shortened terms, which cannot wait."""
    depth: int

    # The search
    totals: PerLiteral
    scores: Annotated[Array, (np.float64, LITERALS)]
    facts: LiteralList
    best: Flags
    fact_count: int
    has_improved: bool
    share: float
    explored: float
    threshold: float
    typical_weight: float
    nodes: int
    work: int

    # Switches
    looks_ahead: bool
    is_reactive: bool
    resolves: bool
    probes: bool
    groups: bool


@inline
def bit(literal: int) -> Any:
    return np.uint64(1) << np.uint64(literal & 63)


@inline
def without_lowest(word: Any) -> Any:
    return word & (word - np.uint64(1))


@inline
def contains(bits: Array, literal: int) -> bool:
    return bool(bits[literal // 64] & bit(literal))


@inline
def slack(node: Node) -> int:
    return node.upper_bound - node.bound


@inline
def places(node: Node, term: int) -> range:
    """Where a long term's literals are in `term_literals`."""
    return range(node.term_starts[term], node.term_starts[term + 1])


@inline
def literal_at(node: Node, place: int) -> int:
    return widen(node.term_literals[place])


@inline
def costly_literal(node: Node, positive: int) -> int:
    """The one of a variable's literals that has a unit, if either has."""
    return positive + 1 if node.weights[UNIT + positive] == 0 else positive


@inline
def may_go_on(node: Node) -> bool:
    """Whether the node is still open, and has room for more changes."""
    return node.bound < node.upper_bound and node.change_count < node.change_room
