"""Adding terms and assigning variables. Each step keeps the cost of every assignment as it was."""

from corehit.engines.bnb.backtracking.node import (
    LONG,
    OCCURRENCES,
    ROW,
    UNIT,
    Node,
    bit,
    contains,
    literal_at,
    places,
    slack,
    without_lowest,
)
from corehit.jit.subroutines import inline, lowest_bit, subroutine, widen


@inline
def pair_address(one: int, other: int) -> int:
    return min(one, other) * ROW + max(one, other)


@inline
def write_pair(node: Node, address: int, weight: int) -> None:
    if (node.weights[address] == 0) != (weight == 0):
        one, other = address // ROW, address % ROW
        node.clashes[one, other // 64] ^= bit(other)
        node.clashes[other, one // 64] ^= bit(one)
    node.weights[address] = weight


@inline
def change_pair(node: Node, address: int, change: int) -> None:
    node.changes[node.change_count, 0] = address
    node.changes[node.change_count, 1] = node.weights[address]
    node.change_count += 1
    write_pair(node, address, node.weights[address] + change)


@inline
def add_unit(node: Node, literal: int, weight: int) -> None:
    """By x + ¬x = 1, only one literal of a variable keeps a weight."""
    common = min(weight, node.weights[UNIT + (literal ^ 1)])
    node.weights[UNIT + (literal ^ 1)] -= common
    node.weights[UNIT + literal] += weight - common
    node.bound += common


@subroutine
def add_pair(node: Node, one: int, other: int, weight: int) -> None:
    """By xy + x¬y = x, pairs that differ in one sign merge into a unit."""
    for kept, flipped in ((one, other ^ 1), (other, one ^ 1)):
        address = pair_address(kept, flipped)
        common = min(weight, node.weights[address])
        if common:
            change_pair(node, address, -common)
            add_unit(node, kept, common)
            weight -= common
    change_pair(node, pair_address(one, other), weight)


@inline
def has_room(node: Node, terms: int, literals: int) -> bool:
    return (
        node.term_count + terms <= node.term_room
        and node.term_starts[node.term_count] + literals <= node.literal_room
    )


@inline
def note_occurrence(node: Node, literal: int, term: int, one: int, other: int) -> None:
    count = node.occurrence_counts[literal]
    if count < OCCURRENCES:
        node.occurrences[literal, count, 0] = term
        node.occurrences[literal, count, 1] = one
        node.occurrences[literal, count, 2] = other
        node.occurrence_counts[literal] = count + 1


@inline
def close_term(node: Node, end: int, weight: int) -> None:
    """Make a long term of the literals that were written after the last one, up to `end`."""
    term = node.term_count
    node.term_count += 1
    node.term_starts[term + 1] = end
    node.weights[LONG + term] = weight
    one, other = literal_at(node, end - 2), literal_at(node, end - 1)
    for index in places(node, term):
        literal = literal_at(node, index)
        note_occurrence(node, literal, term, one, other)
        one, other = other, literal


@inline
def add_term(node: Node, end: int, weight: int) -> None:
    """Like `close_term`, for any number of literals."""
    start = node.term_starts[node.term_count]
    if end - start > 2:
        close_term(node, end, weight)
    elif end - start == 2:
        add_pair(node, literal_at(node, start), literal_at(node, start + 1), weight)
    elif end > start:
        add_unit(node, literal_at(node, start), weight)
    else:
        node.bound += weight


@subroutine
def add_triple(node: Node, first: int, second: int, third: int, weight: int) -> None:
    start = node.term_starts[node.term_count]
    node.term_literals[start] = first
    node.term_literals[start + 1] = second
    node.term_literals[start + 2] = third
    close_term(node, start + 3, weight)


@subroutine
def assign(node: Node, literal: int) -> None:
    """Make a free literal true. Its long terms are left to `shorten_terms`."""
    node.free[literal // 64] &= ~(bit(literal) | bit(literal ^ 1))
    node.is_chosen[literal] = True
    node.is_chosen[literal ^ 1] = False
    node.bound += node.weights[UNIT + literal]
    for word in range(node.words):
        others = node.clashes[literal, word] & node.free[word]
        while others:
            other = 64 * word + lowest_bit(others)
            others = without_lowest(others)
            add_unit(node, other, node.weights[pair_address(literal, other)])


@subroutine
def shorten_terms(node: Node) -> None:
    """Take assigned literals out of the long terms, and index those that stay long."""
    for literal in range(node.literal_count):
        node.occurrence_counts[literal] = 0
    count, node.term_count = node.term_count, 0
    node.work += node.term_starts[count]
    old_end = node.term_starts[0]
    for term in range(count):
        old_start, old_end = old_end, node.term_starts[term + 1]
        weight = node.weights[LONG + term]
        end = widen(node.term_starts[node.term_count])
        for place in range(old_start, old_end):
            literal = literal_at(node, place)
            is_free = contains(node.free, literal)
            node.term_literals[end] = literal
            end += is_free
            weight *= is_free | node.is_chosen[literal]
        if weight:
            add_term(node, end, weight)


@subroutine
def harden(node: Node) -> bool:
    """List the free variables, less those with a unit that the slack forbids. True if any had."""
    has_assigned = False
    node.free_count = 0
    for word in range(node.words):
        literals = node.free[word]
        while literals:
            literal = 64 * word + lowest_bit(literals)
            literals = without_lowest(without_lowest(literals))
            if_true, if_false = node.weights[UNIT + literal], node.weights[UNIT + literal + 1]
            if if_true + if_false < slack(node):
                node.free_variables[node.free_count] = literal
                node.free_count += 1
            elif slack(node) > 0:
                assign(node, literal + (if_true > 0))
                has_assigned = True
    return has_assigned


@subroutine
def simplify(node: Node) -> None:
    shorten_terms(node)
    while harden(node):
        while harden(node):
            pass
        shorten_terms(node)
