"""Moving a core's least weight into the bound.

Every assignment makes some term of a core true, so that is sound. But it forgets that an assignment
may make several true. Max-SAT resolution (Larrosa and Heras; Li, Manyà and Planes, JAIR 2007) adds
terms that make up the difference. With a, b assumed and c implied, these are identities:

    ¬a + a¬c        =  ¬c + ¬ac
    ¬a + ¬b + ab¬c  =  ¬c + ¬ac + ¬bc + ¬a¬b¬c

They push a unit forward along the implications, so they apply while each literal is used once.
Where paths fork at a literal f and meet in the conflict, the first identity applies once f is
true, and each pair xy on that cycle leaves ¬fxy + f¬x¬y.
"""

from corehit.base import tuning
from corehit.engines.bnb.backtracking.node import (
    ASSUMED,
    LONG,
    NONE,
    UNIT,
    Node,
    literal_at,
    places,
)
from corehit.engines.bnb.backtracking.terms import add_pair, add_triple, change_pair, has_room
from corehit.engines.bnb.backtracking.tracing import parent, trace
from corehit.jit.subroutines import inline, subroutine


@inline
def classify(node: Node) -> tuple[int, int]:
    """Mark the literals that resolution turns into units.

    Returns the fork, or NONE if there is no cycle; and how many triples it takes to lose nothing,
    or NONE if the identities do not reach that far.
    """
    fork, triples, cycle, is_exact, has_probed = NONE, 0, 0, True, False
    for step in range(node.step_count - 1, -1, -1):
        literal = node.steps[step]
        reason = node.reasons[literal]
        is_unit = reason >= UNIT
        if reason >= LONG:
            for index in places(node, reason - LONG):
                other = literal_at(node, index)
                if other != literal ^ 1:
                    is_unit &= node.is_unit[other] == 1 == node.uses[other]
            is_exact &= is_unit and len(places(node, reason - LONG)) == 3
            triples += 1
        elif 0 <= reason < UNIT:
            other = parent(node, literal)
            is_unit = node.is_unit[other] == 1 == node.uses[other]
            cycle += not is_unit
        elif reason < 0:
            is_exact, has_probed = False, True
        node.is_unit[literal] = is_unit and not has_probed  # Its reason may serve a refutation too.
        if node.uses[literal] > 1:
            fork = literal
    return fork, triples + 2 * max(0, cycle - 2) if is_exact else NONE


@inline
def take(node: Node, address: int, size: int) -> int:
    """Add a term to the core, once: its weight is negated as a mark."""
    if node.weights[address] <= 0:
        return size
    node.weights[address] *= -1
    node.core[size] = address
    return size + 1


@inline
def move_into_bound(node: Node) -> int:
    """Move the core's least weight from each of its terms to the bound. Returns that weight."""
    size = 0
    for literal in node.steps[: node.step_count]:
        reason = node.reasons[literal]
        if reason >= 0:
            size = take(node, reason, size)
            continue
        for address in node.premises[~reason : node.premise_ends[literal]]:
            if address < ASSUMED:
                size = take(node, address, size)
    weight = node.upper_bound
    for address in node.core[:size]:
        node.weights[address] *= -1
        weight = min(weight, node.weights[address])
    for address in node.core[:size]:
        if address < UNIT:
            change_pair(node, address, -weight)
        else:
            node.weights[address] -= weight
    node.bound += weight
    return weight


@inline
def compensate(node: Node, weight: int, fork: int, is_exact: bool) -> None:
    for literal in node.steps[: node.step_count]:
        reason = node.reasons[literal]
        if 0 <= reason < UNIT:
            other = parent(node, literal)
            if node.is_unit[literal]:
                add_pair(node, other ^ 1, literal, weight)
            elif is_exact and other != fork and literal != fork ^ 1:
                add_triple(node, fork ^ 1, other, literal ^ 1, weight)
                add_triple(node, fork, other ^ 1, literal, weight)
        elif reason >= LONG and node.is_unit[literal]:
            one = other = NONE
            for index in places(node, reason - LONG):
                member = literal_at(node, index)
                if member != literal ^ 1:
                    one, other = other, member ^ 1
                    add_pair(node, other, literal, weight)
            if is_exact:
                add_triple(node, one, other, literal ^ 1, weight)


@subroutine
def resolve_conflict(node: Node, is_lasting: bool) -> bool:
    """False if the result was to last, but the core is not one that is worth keeping."""
    trace(node, 0, False)
    fork, triples = classify(node)
    is_exact = 0 <= triples <= tuning.RESOLUTION_MAX_TRIPLES and has_room(
        node, triples, 3 * triples
    )
    is_taken = is_exact or not is_lasting
    if is_taken:
        weight = move_into_bound(node)
        if node.resolves and node.bound < node.upper_bound:
            compensate(node, weight, fork, is_exact)
    for literal in node.steps[: node.step_count]:
        node.uses[literal] = 0
    return is_taken
