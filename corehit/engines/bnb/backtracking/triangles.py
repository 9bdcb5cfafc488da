"""Cycle resolution on triangles (Li, Manyà, Mohamedou and Planes, SAT 2009).

    xa + xb + ¬a¬b  =  x + xab + ¬x¬a¬b

Three pairs become a unit, which starts new chains. The triples give pairs back as soon as one of
their variables is assigned.
"""

from typing import Any

import numpy as np

from corehit.engines.bnb.backtracking.node import NONE, Node, may_go_on, without_lowest
from corehit.engines.bnb.backtracking.terms import (
    add_triple,
    add_unit,
    change_pair,
    has_room,
    pair_address,
)
from corehit.jit.subroutines import inline, lowest_bit, subroutine

POSITIVE = np.uint64(0x5555_5555_5555_5555)


@inline
def negations(word: Any) -> Any:
    return (word & POSITIVE) << np.uint64(1) | (word >> np.uint64(1)) & POSITIVE


@inline
def find_triangle(node: Node, literal: int) -> tuple[int, int]:
    """Two literals that it implies, and that form a pair."""
    for word in range(node.words):
        node.candidates[word] = negations(node.clashes[literal, word] & node.free[word])
    for word in range(node.words):
        while node.candidates[word]:
            one = 64 * word + lowest_bit(node.candidates[word])
            node.candidates[word] = without_lowest(node.candidates[word])
            node.work += 1
            for later in range(word, node.words):
                others = node.clashes[one, later] & node.candidates[later]
                if others:
                    return one, 64 * later + lowest_bit(others)
    return NONE, NONE


@inline
def resolve_triangle(node: Node, literal: int) -> bool:
    """False if the literal has none."""
    one, other = find_triangle(node, literal)
    if one == NONE or not has_room(node, 2, 6):
        return False
    pairs = (
        pair_address(literal, one ^ 1),
        pair_address(literal, other ^ 1),
        pair_address(one, other),
    )
    weight = min(node.weights[pairs[0]], node.weights[pairs[1]], node.weights[pairs[2]])
    for address in pairs:
        change_pair(node, address, -weight)
    add_unit(node, literal, weight)
    add_triple(node, literal, one ^ 1, other ^ 1, weight)
    add_triple(node, literal ^ 1, one, other, weight)
    return True


@subroutine
def resolve_triangles(node: Node) -> None:
    """A variable's two literals take turns, since their units then cancel into the bound."""
    for positive in node.free_variables[: node.free_count]:
        literal, misses = positive, 0
        while misses < 2 and may_go_on(node):
            misses = 0 if resolve_triangle(node, literal) else misses + 1
            literal ^= 1
