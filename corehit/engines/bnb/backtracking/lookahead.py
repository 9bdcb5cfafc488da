"""The lower bound: disjoint cores, by unit propagation and by failed literals.

Li, Manyà and Planes, CP 2005 and AAAI 2006. As in Kügel's akmaxsat, the negation of a failed
literal joins the assumptions, so that several failures can add up to one core.
"""

from corehit.engines.bnb.backtracking.cores import resolve_conflict
from corehit.engines.bnb.backtracking.node import (
    NONE,
    PREMISES,
    UNIT,
    Node,
    bit,
    contains,
    costly_literal,
    may_go_on,
)
from corehit.engines.bnb.backtracking.propagation import assume, propagate, retreat
from corehit.engines.bnb.backtracking.tracing import record_refutation
from corehit.jit.subroutines import inline, subroutine


@subroutine
def propagate_units(node: Node, is_lasting: bool) -> None:
    """Assume one unit after another false, and take each core, until all the units hold.

    What is to last for the subtree must lose nothing. It goes by pairs alone, in one round.
    """
    retreat(node, 0)
    node.premise_count = 0
    for word in range(node.words):
        node.unrefuted[word] = node.free[word]
    place, left = 0, node.free_count
    while left and may_go_on(node):
        unit = costly_literal(node, node.free_variables[place])
        if node.weights[UNIT + unit] and not node.is_true[unit ^ 1]:
            size = node.queue_size
            assume(node, unit ^ 1, UNIT + unit)
            if propagate(node, not is_lasting):
                if resolve_conflict(node, is_lasting):
                    retreat(node, 0)
                    left = left if is_lasting else node.free_count
                    continue
                retreat(node, size)
        left -= 1
        place = place + 1 if place + 1 < node.free_count else 0
    node.work += node.free_count


@inline
def find_failure(node: Node, literal: int) -> int:
    """A failed literal that this one implies, or NONE."""
    size, failed = node.queue_size, NONE
    assume(node, literal, NONE)
    if propagate(node, True):
        failed = record_refutation(node, size)
    else:
        for implied in node.queue[size : node.queue_size]:
            node.harmless[implied // 64] |= bit(implied)
    retreat(node, size)
    return failed


@inline
def probe(node: Node) -> None:
    """Try each literal once, on top of the assumptions that `propagate_units` left."""
    for word in range(node.words):
        node.harmless[word] = 0
    for place in range(2 * node.free_count):
        if not may_go_on(node) or node.premise_count >= PREMISES:
            break
        literal = node.free_variables[place // 2] + (place & 1)
        if node.is_true[literal] | node.is_true[literal ^ 1] | contains(node.harmless, literal):
            continue
        start = node.premise_count
        failed = find_failure(node, literal)
        if failed != NONE:
            assume(node, failed ^ 1, ~start)
            if propagate(node, True):
                resolve_conflict(node, False)
                propagate_units(node, False)
