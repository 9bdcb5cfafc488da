"""Unit propagation in the look-ahead, which pretends that no term may cost anything.

The reason of a true literal is the address of the term that made it so. A failed literal's
negation has a negative reason instead: ~(where its refutation starts in `premises`).
"""

from corehit.engines.bnb.backtracking.node import (
    LONG,
    NONE,
    UNIT,
    Node,
    bit,
    literal_at,
    places,
    without_lowest,
)
from corehit.engines.bnb.backtracking.terms import pair_address
from corehit.jit.subroutines import inline, lowest_bit, subroutine, widen


@inline
def enqueue(node: Node, literal: int, reason: int) -> None:
    node.queue[node.queue_size] = literal
    node.ranks[literal] = node.queue_size
    node.queue_size += 1
    node.is_true[literal] = True
    node.reasons[literal] = reason


@inline
def assume(node: Node, literal: int, reason: int) -> bool:
    """True on a conflict: the queue's last literal is then true, and so is its negation."""
    opposite = literal ^ 1
    node.unrefuted[opposite // 64] &= ~bit(opposite)
    if node.weights[UNIT + literal] and not node.is_true[opposite]:
        enqueue(node, opposite, UNIT + literal)
    enqueue(node, literal, reason)
    return bool(node.is_true[opposite])


@subroutine
def retreat(node: Node, size: int) -> None:
    for literal in node.queue[size : node.queue_size]:
        node.is_true[literal] = False
        node.unrefuted[literal // 64] |= bit(literal ^ 1)
    node.work += 4 * (node.queue_size - size)
    node.queue_size = node.head = size


@inline
def propagate_pairs(node: Node, literal: int) -> bool:
    for word in range(node.words):
        others = node.clashes[literal, word] & node.unrefuted[word]
        while others:
            other = 64 * word + lowest_bit(others)
            others = without_lowest(others)
            if assume(node, other ^ 1, pair_address(literal, other)):
                return True
    return False


@inline
def last_open_literal(node: Node, term: int, literal: int) -> int:
    """The one literal that is not yet true, or `literal` if all are. Otherwise NONE."""
    last = literal
    for index in places(node, term):
        other = literal_at(node, index)
        if not node.is_true[other]:
            if last != literal:
                return NONE
            last = other
    return last


@inline
def propagate_long_terms(node: Node, literal: int) -> bool:
    node.work += node.occurrence_counts[literal]
    for place in range(node.occurrence_counts[literal]):
        one, other = node.occurrences[literal, place, 1], node.occurrences[literal, place, 2]
        is_touched = node.is_true[one] | node.is_true[other]
        if is_touched > (node.is_true[one ^ 1] | node.is_true[other ^ 1]):
            term = widen(node.occurrences[literal, place, 0])
            if node.weights[LONG + term]:
                last = last_open_literal(node, term, literal)
                if (
                    last != NONE
                    and not node.is_true[last ^ 1]
                    and assume(node, last ^ 1, LONG + term)
                ):
                    return True
    return False


@subroutine
def propagate(node: Node, through_long_terms: bool) -> bool:
    """True on a conflict. Breadth first, which keeps the cores small."""
    while node.head < node.queue_size:
        literal = node.queue[node.head]
        node.head += 1
        if propagate_pairs(node, literal):
            return True
        if through_long_terms and propagate_long_terms(node, literal):
            return True
    return False
