"""Following the reasons back from a conflict of the look-ahead."""

from corehit.engines.bnb.backtracking.node import (
    ASSUMED,
    LONG,
    NONE,
    ROW,
    UNIT,
    Node,
    literal_at,
    places,
)
from corehit.jit.subroutines import inline, subroutine


@inline
def parent(node: Node, literal: int) -> int:
    """Of a literal whose reason is a pair."""
    address = node.reasons[literal]
    return int((address // ROW) ^ (address % ROW) ^ literal ^ 1)


@inline
def use(node: Node, literal: int, first: int) -> int:
    """Returns 1 if this is the first use of a literal from that place on."""
    node.uses[literal] += 1
    return int((node.uses[literal] == 1) & (node.ranks[literal] >= first))


@subroutine
def trace(node: Node, first: int, stops_at_cut: bool) -> int:
    """List in `steps`, last first, the literals from that place on that led to the conflict.

    `uses` counts how often each literal was needed, those before that place too. It can stop
    at the first literal through which all paths run, and then returns that.
    """
    place = node.queue_size - 1
    pending = use(node, node.queue[place], first) + use(node, node.queue[place] ^ 1, first)
    node.step_count = 0
    while pending:
        literal = node.queue[place]
        place -= 1
        if not node.uses[literal]:
            continue
        pending -= 1
        if stops_at_cut and pending == 0 and node.step_count:
            return int(literal)
        node.steps[node.step_count] = literal
        node.step_count += 1
        node.work += 12
        reason = node.reasons[literal]
        if reason < 0:
            for address in node.premises[~reason : node.premise_ends[literal]]:
                if address >= ASSUMED:
                    pending += use(node, address - ASSUMED, first)
                    node.uses[address - ASSUMED] = 2
        elif reason < UNIT:
            pending += use(node, parent(node, literal), first)
        elif reason >= LONG:
            for index in places(node, reason - LONG):
                if literal_at(node, index) != literal ^ 1:
                    pending += use(node, literal_at(node, index), first)
    return NONE


@subroutine
def record_refutation(node: Node, probe_place: int) -> int:
    """Returns the literal that failed, and keeps why: its terms, and what was true before it."""
    failed = trace(node, probe_place, True)
    for literal in node.steps[: node.step_count]:
        node.uses[literal] = 0
        node.premises[node.premise_count] = node.reasons[literal]
        node.premise_count += 1
    for literal in node.queue[:probe_place]:
        node.premises[node.premise_count] = ASSUMED + literal
        node.premise_count += node.uses[literal] > 0
        node.uses[literal] = 0
    node.uses[failed] = 0
    node.premise_ends[failed ^ 1] = node.premise_count
    return failed
