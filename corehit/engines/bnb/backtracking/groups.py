"""At-most-one groups, found afresh at each node (Li and Quan, AAAI 2010).

When hard clauses let at most one of k units be false, their sum is k - 1 plus their product.
On a clique problem this is the colouring bound, and the products feed the look-ahead.
"""

from corehit.engines.bnb.backtracking.node import (
    UNIT,
    Node,
    bit,
    costly_literal,
    may_go_on,
    without_lowest,
)
from corehit.engines.bnb.backtracking.terms import add_pair, close_term, has_room
from corehit.jit.subroutines import inline, lowest_bit, subroutine


@inline
def grow_group(node: Node, first_word: int) -> int:
    """Greedily, from the first wanted literal. Lists the units in `steps`, and counts them."""
    size = 0
    for word in range(first_word, node.words):
        node.candidates[word] = node.wanted[word]
    for word in range(first_word, node.words):
        while node.candidates[word]:
            literal = 64 * word + lowest_bit(node.candidates[word])
            node.steps[size] = literal ^ 1
            size += 1
            for later in range(word, node.words):
                node.candidates[later] &= node.exclusions[literal, later]
    node.work += 4 * size
    return size


@subroutine
def count_groups(node: Node) -> None:
    for word in range(node.words):
        node.wanted[word] = 0
    for positive in node.free_variables[: node.free_count]:
        literal = costly_literal(node, positive) ^ 1
        if node.weights[UNIT + (literal ^ 1)]:
            node.wanted[literal // 64] |= bit(literal)
    for word in range(node.words):
        while node.wanted[word] and may_go_on(node):
            size = grow_group(node, word)
            if size == 1:
                node.wanted[word] = without_lowest(node.wanted[word])
                continue
            weight = node.upper_bound
            for unit in node.steps[:size]:
                weight = min(weight, node.weights[UNIT + unit])
            for unit in node.steps[:size]:
                node.weights[UNIT + unit] -= weight
                if node.weights[UNIT + unit] == 0:
                    node.wanted[unit // 64] &= ~bit(unit ^ 1)
            node.bound += (size - 1) * weight
            if size == 2:
                add_pair(node, node.steps[0], node.steps[1], weight)
            elif has_room(node, 1, size):
                start = node.term_starts[node.term_count]
                for place in range(size):
                    node.term_literals[start + place] = node.steps[place]
                close_term(node, start + size, weight)
