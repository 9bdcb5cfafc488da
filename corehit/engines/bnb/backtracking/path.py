"""Saving a node and coming back to it. Pairs are many and change little, so they have a log."""

from corehit.engines.bnb.backtracking.node import LONG, UNIT, Array, Node
from corehit.engines.bnb.backtracking.terms import write_pair
from corehit.jit.subroutines import inline, subroutine


@inline
def copy(target: Array, source: Array, count: int) -> None:
    for place in range(count):
        target[place] = source[place]


@subroutine
def save(node: Node) -> None:
    depth, count = node.depth, node.term_count
    first, first_literal = node.saved_term_ends[depth], node.saved_literal_ends[depth]
    node.saved_bounds[depth] = node.bound
    node.saved_change_counts[depth] = node.change_count
    node.saved_term_ends[depth + 1] = first + count
    node.saved_literal_ends[depth + 1] = first_literal + node.term_starts[count]
    copy(node.saved_free[depth], node.free, node.words)
    copy(node.saved_units[depth * node.literal_count :], node.weights[UNIT:], node.literal_count)
    copy(node.saved_weights[first:], node.weights[LONG:], count)
    copy(node.saved_starts[first:], node.term_starts[1:], count)
    copy(node.saved_literals[first_literal:], node.term_literals, node.term_starts[count])


@subroutine
def restore(node: Node) -> None:
    depth = node.depth
    first, first_literal = node.saved_term_ends[depth], node.saved_literal_ends[depth]
    count = node.term_count = node.saved_term_ends[depth + 1] - first
    node.bound = node.saved_bounds[depth]
    copy(node.free, node.saved_free[depth], node.words)
    copy(node.weights[UNIT:], node.saved_units[depth * node.literal_count :], node.literal_count)
    copy(node.weights[LONG:], node.saved_weights[first:], count)
    copy(node.term_starts[1:], node.saved_starts[first:], count)
    copy(node.term_literals, node.saved_literals[first_literal:], node.term_starts[count])
    for change in range(node.change_count - 1, node.saved_change_counts[depth] - 1, -1):
        write_pair(node, node.changes[change, 0], node.changes[change, 1])
    node.change_count = node.saved_change_counts[depth]
