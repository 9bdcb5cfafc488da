"""The depth-first search."""

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.engines.bnb.backtracking.branching import (
    assign_dominant,
    choose_literal,
    implied_count,
    tally,
)
from corehit.engines.bnb.backtracking.groups import count_groups
from corehit.engines.bnb.backtracking.lookahead import probe, propagate_units
from corehit.engines.bnb.backtracking.node import (
    CHANGES,
    NONE,
    UNIT,
    Node,
    contains,
    costly_literal,
    slack,
)
from corehit.engines.bnb.backtracking.path import restore, save
from corehit.engines.bnb.backtracking.terms import add_term, assign, simplify
from corehit.engines.bnb.backtracking.triangles import resolve_triangles
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline
from corehit.reasoning.trigger import CLOSED, USELESS, next_threshold


@inline
def obey_facts(node: Node) -> None:
    for literal in node.facts[: node.fact_count]:
        if contains(node.free, literal):
            assign(node, literal)
        elif not node.is_chosen[literal]:
            node.bound = max(node.bound, node.upper_bound)


@inline
def is_probing_due(node: Node) -> bool:
    """PrePeak+, with the inverse of the slack as the pressure that must pass the threshold."""
    return (
        not node.is_reactive
        or slack(node) * node.threshold <= 1
        or node.nodes % tuning.FORCED_PROBING_NODES == 0
    )


@inline
def look_ahead(node: Node) -> None:
    """Raise the bound by every means, also by those that leave only a lower bound behind."""
    if node.groups:
        count_groups(node)
    propagate_units(node, False)
    if node.probes and slack(node) > 0 and is_probing_due(node):
        probe(node)
        threshold = next_threshold(node.threshold, USELESS if slack(node) > 0 else CLOSED)
        node.threshold = min(1.0, max(threshold, 1 / node.upper_bound))


@inline
def restore_and_harden(node: Node) -> None:
    """Undo the look-ahead, but for the literals that it showed the slack to forbid."""
    count = 0
    for positive in node.free_variables[: node.free_count]:
        literal = costly_literal(node, positive)
        node.forced[count] = literal ^ 1
        count += node.weights[UNIT + literal] >= slack(node)
    restore(node)
    for literal in node.forced[:count]:
        assign(node, literal)
    if count:
        simplify(node)


@inline
def examine(node: Node) -> int:
    """Returns the literal to branch on, or NONE if the node is closed."""
    node.nodes += 1
    node.work += node.literal_count + 100
    node.change_room = min(node.change_count + CHANGES // 32, CHANGES // 2)
    obey_facts(node)
    simplify(node)
    if node.resolves and not node.groups:  # Chains would pair off the units that groups need.
        propagate_units(node, True)
        resolve_triangles(node)
        propagate_units(node, True)
    if slack(node) <= 0:
        return NONE
    save(node)
    if node.looks_ahead:
        look_ahead(node)
    if slack(node) <= 0:
        return NONE
    node.lower_bounds[node.depth] = node.bound
    restore_and_harden(node)
    tally(node)
    if assign_dominant(node):
        simplify(node)
    if slack(node) <= 0:
        return NONE
    if node.free_count == 0:
        node.upper_bound, node.has_improved = node.bound, True
        for literal in range(node.literal_count):
            node.best[literal] = node.is_chosen[literal]
        return NONE
    save(node)
    return choose_literal(node)


@inline
def descend(node: Node, literal: int) -> None:
    here, there = implied_count(node, literal), implied_count(node, literal ^ 1)
    node.alternatives[node.depth] = literal ^ 1
    node.shares[node.depth] = node.share * here / (here + there)
    node.share -= node.shares[node.depth]
    node.depth += 1
    assign(node, literal)


@inline
def backtrack(node: Node) -> None:
    """To the deepest branch not yet taken. The depth is NONE if there is none."""
    node.explored += node.share
    node.depth -= 1
    while node.depth >= 0 and node.alternatives[node.depth] == NONE:
        node.depth -= 1
    if node.depth >= 0:
        restore(node)
        assign(node, node.alternatives[node.depth])
        node.alternatives[node.depth] = NONE
        node.share = node.shares[node.depth]
        node.depth += 1


@Kernel
def explore(node: Node, work: int) -> bool:
    """Go on for that much more work. True once the whole tree is closed."""
    limit = node.work + work
    while node.work < limit and node.depth >= 0:
        literal = examine(node)
        if literal == NONE:
            backtrack(node)
        else:
            descend(node, literal)
    return node.depth < 0


@Kernel
def load(node: Node, literals: Indices, starts: Indices, weights: Indices) -> None:
    """Fill the root with these terms."""
    for term in range(len(weights)):
        start, length = node.term_starts[node.term_count], starts[term + 1] - starts[term]
        for place in range(length):
            node.term_literals[start + place] = literals[starts[term] + place]
        add_term(node, start + length, weights[term])
        node.change_count = 0
