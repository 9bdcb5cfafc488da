"""From a counter's tree to a linear row.

In any model, give each leaf its true literal as its state, and each other node the state that its
children's imply, which is then true too. So the true inputs weigh no more than the heaviest choice
of inputs that leads to the root's state. That holds whatever the weights are, so they are guessed.
"""

from corehit.jit.subroutines import inline, subroutine
from corehit.preprocessing.recovery.state import (
    FORBIDDEN,
    UNREACHED,
    State,
    new_stamp,
    states_of,
    target_of,
)
from corehit.preprocessing.recovery.weights import guess_weights, lift


@subroutine
def add_row(state: State, fewest_leaves: int) -> None:
    if state.status.nodes < 2 * fewest_leaves - 1:
        return
    is_weighted = guess_weights(state)
    find_heaviest(state)
    if is_weighted and state.nodes[0].count == 0:
        lift(state)
        find_heaviest(state)
    if write_row(state):
        for clause in state.clauses[: state.status.clauses]:
            state.is_encoding[clause] = True
        row = state.status.rows
        if state.nodes[0].count == 0 and state.states[0].most == 1:
            for place in range(state.row_starts[row - 1], state.row_starts[row]):
                state.literals[-state.row_literals[place]].group = row


@subroutine
def find_heaviest(state: State) -> None:
    """For each state, from the leaves up. Also which nodes are unary."""
    for number in range(state.status.nodes - 1, -1, -1):
        node, states = state.nodes[number], state.states[states_of(state, number)]
        node.is_unary = node.left > 0
        if not node.left:
            continue
        for each in states:
            each.most = UNREACHED
        lefts, rights = (
            state.states[states_of(state, node.left)],
            state.states[states_of(state, node.left + 1)],
        )
        for left in range(len(lefts)):
            for right in range(len(rights)):
                target = target_of(state, number, 0, left, right)
                if target != FORBIDDEN:
                    most = lefts[left].most + rights[right].most
                    states[target].most = max(states[target].most, most)
                    if target > 1 + weaker_target(state, number, left, right):
                        node.is_unary = False


@inline
def weaker_target(state: State, node: int, left: int, right: int) -> int:
    """The highest state that follows from the next weaker pairs, which are true if this one is.

    If every target is at most one above that, then by induction all lower states are true.
    """
    children, highest = state.nodes[node].left, 0
    if left:
        weaker = (left - 1) * state.nodes[children].is_unary
        highest = max(highest, target_of(state, node, 0, weaker, right))
    if right:
        weaker = (right - 1) * state.nodes[children + 1].is_unary
        highest = max(highest, target_of(state, node, 0, left, weaker))
    return highest


@inline
def write_row(state: State) -> bool:
    """The false inputs and the true outputs make up for all weight beyond the root's lowest."""
    status, outputs, stamp = state.status, state.states[states_of(state, 0)], new_stamp(state)
    end, reached = state.row_starts[status.rows], outputs[0].most
    least = -reached
    if reached < 0 or end + status.states > len(state.row_literals):
        return False
    for number in range(status.nodes):
        is_root = number == 0
        for each in state.states[states_of(state, number)][1:]:
            literal, coefficient = -each.literal, each.most
            if is_root:
                literal, coefficient = each.literal, each.most - reached
                if state.literals[literal].is_false:
                    coefficient = 0
                    if state.nodes[0].is_unary:
                        break
                reached += max(0, coefficient) * state.nodes[0].is_unary
            elif state.nodes[number].left:
                break
            if coefficient > 0:
                if state.literals[abs(literal)].mark == stamp:
                    return False
                state.literals[abs(literal)].mark = stamp
                state.row_literals[end], state.coefficients[end] = literal, coefficient
                end += 1
                least += 0 if is_root else coefficient
    if least > 0:
        state.least[status.rows] = least
        status.rows += 1
        state.row_starts[status.rows] = end
    return least > 0
