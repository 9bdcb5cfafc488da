"""Choosing a variable by its weighted occurrences in short terms, and skipping dominated ones."""

from corehit.base import tuning
from corehit.engines.bnb.backtracking.node import (
    LONG,
    NONE,
    UNIT,
    Node,
    literal_at,
    places,
    without_lowest,
)
from corehit.engines.bnb.backtracking.terms import assign, pair_address
from corehit.jit.subroutines import inline, lowest_bit, subroutine


@inline
def tally_pairs(node: Node, literal: int, ceiling: float) -> None:
    total, score = 0, 0.0
    for word in range(node.words):
        others = node.clashes[literal, word] & node.free[word]
        while others:
            weight = node.weights[pair_address(literal, 64 * word + lowest_bit(others))]
            others = without_lowest(others)
            total += weight
            score += min(weight, ceiling)
            node.work += 1
    node.totals[literal] = total
    node.scores[literal] = score


@subroutine
def tally(node: Node) -> None:
    """For each free literal, the total weight of its pairs and long terms, and a score."""
    ceiling = min(node.upper_bound, tuning.TERM_MAX_SCORE * node.typical_weight)
    for positive in node.free_variables[: node.free_count]:
        for literal in range(positive, positive + 2):
            tally_pairs(node, literal, ceiling)
    for term in range(node.term_count):
        weight = node.weights[LONG + term]
        score = min(weight, ceiling) * tuning.TRIPLE_SCORE
        for _ in range(len(places(node, term)) - 3):
            score *= tuning.LONG_TERM_DISCOUNT
        for index in places(node, term):
            literal = literal_at(node, index)
            node.totals[literal] += weight
            node.scores[literal] += score


@inline
def assign_dominant(node: Node) -> bool:
    """Make true each literal whose terms cannot outweigh its negation's unit. True if any did.

    That keeps an optimum, though not every one.
    """
    has_assigned = False
    for positive in node.free_variables[: node.free_count]:
        for literal in range(positive, positive + 2):
            cost = node.totals[literal] + node.weights[UNIT + literal]
            if cost <= node.weights[UNIT + (literal ^ 1)]:
                assign(node, literal)
                has_assigned = True
                break
    return has_assigned


@inline
def choose_literal(node: Node) -> int:
    """The variable that tightens both branches most, with its cheaper value."""
    best, best_product = NONE, -1.0
    offset = node.typical_weight / 100
    for positive in node.free_variables[: node.free_count]:
        if_true, if_false = node.scores[positive], node.scores[positive + 1]
        product = (if_true + offset) * (if_false + offset)
        if product > best_product:
            best, best_product = positive + (if_false < if_true) * 1, product
    return best


@inline
def implied_count(node: Node, literal: int) -> int:
    """How many variables the literal fixes by hard clauses of two literals, itself included."""
    count = 1
    for word in range(node.words):
        others = node.exclusions[literal, word] & node.free[word]
        while others:
            others = without_lowest(others)
            count += 1
    return count
