"""Guessing the weights of a counter's inputs. A wrong guess gives a weaker row, not a false one."""

from corehit.jit.subroutines import inline
from corehit.preprocessing.recovery.state import (
    FORBIDDEN,
    UNREACHED,
    NodeState,
    State,
    states_of,
    target_of,
)

HEAVIEST_INPUT = 1 << 16


@inline
def guess_weights(state: State) -> bool:
    """An input weighs as many states as it can move its parent by. True if any is over 1."""
    rank_states(state)
    is_weighted = False
    for node in range(state.status.nodes):
        targets = state.states[states_of(state, node)]
        for side in range(2 if state.nodes[node].left else 0):
            child, sibling = state.nodes[node].left + side, state.nodes[node].left + 1 - side
            states = state.states[states_of(state, child)]
            states[0].most = 0
            for own in range(1, 0 if state.nodes[child].left else len(states)):
                states[own].most = 1
                for other in range(state.nodes[sibling].count + 1):
                    start = target_of(state, node, side, 0, other)
                    end = target_of(state, node, side, own, other)
                    if start > 0 and end > 0:
                        step = targets[end].rank - targets[start].rank
                        states[own].most = max(states[own].most, step)
                is_weighted |= states[own].most > 1
    return is_weighted


@inline
def rank_states(state: State) -> None:
    """By their sums. Under a limit, that is by the odds that the other inputs would pass it."""
    for node in range(state.status.nodes):
        for place, each in enumerate(state.states[states_of(state, node)]):
            each.success, each.failure, each.rank = 1.0, 0.0, place
    for node in range(state.status.nodes if state.nodes[0].count == 0 else 0):
        states, order = state.states[states_of(state, node)], state.sides[0]
        for place in range(len(states)):
            slot = place
            while slot and odds(states[order[slot - 1]]) > odds(states[place]):
                order[slot] = order[slot - 1]
                slot -= 1
            order[slot] = place
            state.status.work += place - slot
        states[order[0]].rank = 0
        for slot in range(1, len(states)):
            lower, higher = states[order[slot - 1]], states[order[slot]]
            higher.rank = lower.rank + (odds(higher) > odds(lower))
        if state.nodes[node].left:
            pass_down_odds(state, node)


@inline
def odds(each: NodeState) -> float:
    return each.failure / each.success


@inline
def pass_down_odds(state: State, node: int) -> None:
    targets = state.states[states_of(state, node)]
    for side in range(2):
        states = state.states[states_of(state, state.nodes[node].left + side)]
        choices = state.nodes[state.nodes[node].left + 1 - side].count + 1
        for own in range(len(states)):
            success, failure = 1e-300, 0.0
            for other in range(choices):
                target = target_of(state, node, side, own, other)
                success += 0.0 if target == FORBIDDEN else targets[target].success
                failure += 1.0 if target == FORBIDDEN else targets[target].failure
            states[own].success, states[own].failure = success / choices, failure / choices


@inline
def lift(state: State) -> None:
    """Raise each weight as far as the limit allows. Near a chain's ends the guess is too low."""
    state.states[states_of(state, 0)][0].room = state.states[states_of(state, 0)][0].most
    for node in range(state.status.nodes):
        children = state.nodes[node].left
        if not children:
            continue
        leaf_side = int(state.nodes[children].left > 0)
        for side in (leaf_side, 1 - leaf_side):
            states, others = (
                state.states[states_of(state, children + side)],
                state.states[states_of(state, children + 1 - side)],
            )
            for own in range(len(states)):
                room = -UNREACHED
                for other in range(len(others)):
                    target = target_of(state, node, side, own, other)
                    if target != FORBIDDEN:
                        room = min(
                            room,
                            state.states[states_of(state, node)][target].room - others[other].most,
                        )
                states[own].room = room
                if own and not state.nodes[children + side].left and room <= HEAVIEST_INPUT:
                    states[own].most = max(states[own].most, room)
