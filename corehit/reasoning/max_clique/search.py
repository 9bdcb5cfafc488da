"""Depth-first search for the heaviest clique of each root with its earlier neighbours."""

from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline, lowest_bit, subroutine
from corehit.reasoning.max_clique.state import State, bit


@Kernel
def explore(state: State, work: int) -> None:
    status = state.status
    end = status.work + work
    while status.work < end:
        if status.depth >= 0:
            branch(state)
        elif status.next_root < len(state.roots):
            open_root(state, state.roots[status.next_root])
            status.next_root += 1
        else:
            return


@subroutine
def open_root(state: State, root: int) -> None:
    """Copy its subgraph, so that each set is only a few words long."""
    size = 0
    for vertex in range(root):
        if state.adjacency[root, vertex]:
            state.members[size], state.member_weights[size] = vertex, state.weights[vertex]
            size += 1
    state.status.words = words = (size + 63) // 64
    for word in range(words):
        state.candidates[0, word] = 0
    for one in range(size):
        state.candidates[0, one // 64] |= bit(one)
        neighbours = state.adjacency[state.members[one]]
        for word in range(words):
            bits = 0
            for other in range(64 * word, min(size, 64 * word + 64)):
                bits |= (not neighbours[state.members[other]]) * bit(other)
            state.non_neighbours[one, word] = bits
    state.status.work += root + size * size // 8
    enter(state, root, state.weights[root])


@inline
def branch(state: State) -> None:
    """Add the last vertex that is left to branch on, or go back if there is none."""
    depth, words = state.status.depth, state.status.words
    word = words - 1
    while word >= 0 and not state.branches[depth, word]:
        word -= 1
    if word < 0:
        state.status.depth -= 1
        return
    bits = state.branches[depth, word]
    while bits & (bits - 1):
        bits &= bits - 1
    vertex = 64 * word + lowest_bit(bits)
    state.branches[depth, word] &= ~bits
    state.candidates[depth, word] &= ~bits
    for word in range(words):
        outside = state.non_neighbours[vertex, word]
        state.candidates[depth + 1, word] = state.candidates[depth, word] & ~outside
    enter(state, state.members[vertex], state.path_weights[depth] + state.member_weights[vertex])


@inline
def enter(state: State, vertex: int, weight: int) -> None:
    status = state.status
    status.depth += 1
    state.path[status.depth], state.path_weights[status.depth] = vertex, weight
    if weight > status.best_weight:
        status.best_weight, status.best_size = weight, status.depth + 1
        for place in range(status.best_size):
            state.best[place] = state.path[place]
    colour(state, status.best_weight - weight)


@inline
def colour(state: State, room: int) -> None:
    """Spend `room` on independent sets of candidates, each of which takes weight off its members.

    A clique has one member of each at most. So those with no weight left add no more than `room`
    between them, and a heavier clique needs one of the others: the vertices to branch on.
    """
    status, residuals, words = state.status, state.residuals, state.status.words
    left, fitting, chosen = state.branches[status.depth], state.scratch[0], state.scratch[1]
    for word in range(words):
        bits = left[word] = state.candidates[status.depth, word]
        while bits:
            vertex = 64 * word + lowest_bit(bits)
            residuals[vertex] = state.member_weights[vertex]
            bits &= bits - 1
    while room:
        size, weight = 0, room
        for word in range(words):
            fitting[word] = left[word]
        for word in range(words):
            bits = fitting[word]
            while bits:
                chosen[size] = vertex = 64 * word + lowest_bit(bits)
                size += 1
                weight = min(weight, residuals[vertex])
                bits &= (bits - 1) & state.non_neighbours[vertex, word]
                for later in range(word + 1, words):
                    fitting[later] &= state.non_neighbours[vertex, later]
        status.work += 1 + size * (2 + words) // 8
        if not size:
            return
        room -= weight
        for vertex in chosen[:size]:
            residuals[vertex] -= weight
            left[vertex >> 6] &= ~((residuals[vertex] == 0) * bit(vertex))
