"""Finding a counter's tree, from its root down.

A node's children are the premises of its states' rules: the lower ones, and the higher ones. How
they are chosen is a guess. What is proved rests only on the table of transitions, each entry of
which is a clause, and on the clauses that let a leaf have one true literal at most.
"""

from corehit.jit.subroutines import inline, subroutine, widen
from corehit.preprocessing.recovery.state import (
    FORBIDDEN,
    MOST_STATES,
    State,
    new_stamp,
    rules_of,
    states_of,
    transitions_of,
)

LEFT, RIGHT = 0, 1


@subroutine
def find_tree(state: State, top: int) -> bool:
    """Below the highest state of a root. False if that is no counter."""
    status = state.status
    status.nodes = status.states = status.transitions = status.clauses = 0
    if not plant_root(state, top):
        return False
    node = int(state.nodes[0].left > 0)
    while node < status.nodes:
        if status.work > status.work_limit:
            return False
        states = state.states[states_of(state, node)]
        if len(states) == 2:  # An input, unless only its parent reads it.
            if node == 0 or states[1].uses == state.literals[states[1].literal].uses:
                expand(state, node)
        elif len(states) > 2 and not (are_exclusive(state, node) or expand(state, node)):
            state.literals[top].is_waiting = True
            return False
        node += 1
    return state.nodes[0].left > 0


@inline
def plant_root(state: State, top: int) -> bool:
    """Its states are outputs, or else there is a last input that they forbid."""
    sides, literals, shared = state.sides, state.literals, new_stamp(state)
    sides[LEFT, 0] = sides[RIGHT, 0] = highest_premise = 0
    head, has_outputs = top, False
    while abs(head) > highest_premise and sides[RIGHT, 0] < MOST_STATES:
        rules, is_related = state.rules[rules_of(state, head)], head == top
        for rule in rules:
            is_related |= literals[rule.high].mark == shared
            is_related |= rule.low != 0 and literals[rule.low].mark == shared
        if not is_related:
            break
        for rule in rules:
            literals[rule.high].mark = literals[rule.low].mark = shared
            highest_premise = max(highest_premise, abs(rule.high))
        has_outputs |= literals[head].is_soft or literals[head].is_false
        literals[head].is_claimed = True
        sides[RIGHT, 0] += 1
        sides[RIGHT, sides[RIGHT, 0]] = head
        head -= 1 if head > 0 else -1
    if has_outputs:
        add_node(state, RIGHT)
        return True
    if literals[-top].is_claimed and not literals[top].is_waiting:
        return False  # Its rules are only what that state forbids.
    add_node(state, LEFT)
    stamp = new_stamp(state)
    for head in sides[RIGHT, 1 : sides[RIGHT, 0] + 1]:
        literals[head].mark = stamp + RIGHT
    for head in sides[RIGHT, 1 : sides[RIGHT, 0] + 1]:
        for rule in state.rules[rules_of(state, -head)]:
            if not rule.low and literals[rule.high].mark < stamp:
                put(state, rule.high, LEFT)
    return sides[LEFT, 0] > 0 and add_children(state, 0)


@subroutine
def put(state: State, literal: int, side: int) -> None:
    """On that side, unless it is on one."""
    sides, entry = state.sides, state.literals[literal]
    if entry.mark < state.status.stamp and sides[side, 0] < MOST_STATES:
        entry.mark = state.status.stamp + side
        sides[side, 0] += 1
        sides[side, sides[side, 0]] = literal


@subroutine
def expand(state: State, node: int) -> bool:
    """Give it children, if its rules look like a counter's."""
    status, sides, states = state.status, state.sides, state.states[states_of(state, node)][1:]
    sides[LEFT, 0] = sides[RIGHT, 0] = 0
    new_stamp(state)
    first = lowest_right = min(abs(states[0].literal), abs(states[-1].literal))
    for each in states:
        for rule in state.rules[rules_of(state, each.literal)]:
            if rule.low and abs(rule.high) < first:
                put(state, widen(rule.low), LEFT)
                put(state, widen(rule.high), RIGHT)
                lowest_right = min(lowest_right, abs(rule.high))
    adds, passes_on = sides[RIGHT, 0] > 0, False
    for each in states:
        for rule in state.rules[rules_of(state, each.literal)]:
            if not rule.low and abs(rule.high) < first:
                premise, passes_on = state.literals[rule.high], True
                is_helper = premise.rule_count > 0 and premise.uses == 1
                is_right = abs(rule.high) >= lowest_right if adds else is_helper
                put(state, widen(rule.high), int(is_right))
    before = status.nodes, status.states, status.transitions, status.clauses
    if passes_on and add_children(state, node):
        left = state.nodes[node].left
        if adds or (are_exclusive(state, left) and forbids_or_copies(state, node)):
            for each in states:
                state.literals[each.literal].is_claimed = True
            return True
    status.nodes, status.states, status.transitions, status.clauses = before
    state.nodes[node].left = 0
    return False


@inline
def forbids_or_copies(state: State, node: int) -> bool:
    """A node that adds nothing up is a plain disjunction, unless one of these holds."""
    left = state.nodes[node].left
    if state.nodes[left].count == 0 or state.nodes[left + 1].count == 0:
        return state.nodes[left].count > 0
    forbids = False
    for one in range(1, state.nodes[left].count + 1):
        for target in state.transitions[transitions_of(state, node, one)]:
            forbids |= target == FORBIDDEN
    return forbids


@subroutine
def add_node(state: State, side: int) -> None:
    """Its states are in the order of their literals, which in a unary count is weakest first."""
    status, node = state.status, state.nodes[state.status.nodes]
    node.first, node.count, node.left = status.states, state.sides[side, 0], 0
    states = state.states[states_of(state, status.nodes)]
    status.nodes, status.states = status.nodes + 1, status.states + len(states)
    for count in range(1, len(states)):
        literal, place = state.sides[side, count], count
        while place > 1 and states[place - 1].literal > literal:
            states[place].literal = states[place - 1].literal
            place -= 1
        states[place].literal, states[count].uses = literal, 0
        status.work += count - place + 1


@subroutine
def add_children(state: State, node: int) -> bool:
    """From `sides`, with the transitions. False if there is no room."""
    status, literals, stamp = state.status, state.literals, state.status.stamp
    cells = (state.sides[LEFT, 0] + 1) * (state.sides[RIGHT, 0] + 1)
    if status.transitions + cells > len(state.transitions) or (
        max(status.nodes, status.states // 2) + 2 * MOST_STATES > len(state.nodes)
    ):
        return False
    state.nodes[node].left, state.nodes[node].first_transition = status.nodes, status.transitions
    status.transitions += cells
    status.work += cells
    for side in range(2):
        add_node(state, side)
        child = state.states[states_of(state, status.nodes - 1)]
        for place in range(1, len(child)):
            literals[child[place].literal].place = place
    for cell in range(status.transitions - cells, status.transitions):
        state.transitions[cell] = 0
    states = state.states[states_of(state, node)]
    for premises in range(1, 3):  # A rule on both children overrides those on one.
        for place in range(1, len(states)):
            for rule in state.rules[rules_of(state, states[place].literal)]:
                if 1 + (rule.low != 0) == premises:
                    enter(state, node, widen(rule.low), widen(rule.high), place, widen(rule.clause))
    for side in range(2):
        for each in state.states[states_of(state, status.nodes - 2 + side)][1:]:
            for rule in state.rules[rules_of(state, -each.literal)]:
                if not rule.low and literals[rule.high].mark == stamp + 1 - side:
                    enter(
                        state, node, widen(rule.high), each.literal, FORBIDDEN, widen(rule.clause)
                    )
                    each.uses -= 1  # Its opposite is that rule's head.
    return True


@subroutine
def enter(state: State, node: int, one: int, other: int, target: int, clause: int) -> None:
    """Record that those literals imply the target, if they are of different children."""
    status, children = state.status, state.nodes[node].left
    left = right = 0
    for literal in (one, other):
        side = state.literals[literal].mark - status.stamp if literal else -1
        left = state.literals[literal].place if side == LEFT else left
        right = state.literals[literal].place if side == RIGHT else right
    if (left > 0) + (right > 0) != 1 + (one != 0):
        return
    state.states[states_of(state, children)][left].uses += 1
    state.states[states_of(state, children + 1)][right].uses += 1
    if status.clauses < len(state.clauses):
        state.clauses[status.clauses] = clause
        status.clauses += 1
    for row in range(left, left + 1 if left else state.nodes[children].count + 1):
        targets = state.transitions[transitions_of(state, node, row)]
        for column in range(right, right + 1 if right else len(targets)):
            targets[column] = target
            status.work += 1


@subroutine
def are_exclusive(state: State, node: int) -> bool:
    """Whether a binary clause or a recovered at-most-one forbids each pair of its states."""
    states = state.states[states_of(state, node)][1:]
    for each in states:
        stamp = new_stamp(state)
        for rule in state.rules[rules_of(state, -each.literal)]:
            if not rule.low:
                state.literals[rule.high].mark = stamp
        state.status.work += len(states)
        group = state.literals[each.literal].group
        for other in states:
            entry = state.literals[other.literal]
            is_excluded = entry.mark == stamp or (group and entry.group == group)
            if abs(other.literal) < abs(each.literal) and not is_excluded:
                return False
    return True
