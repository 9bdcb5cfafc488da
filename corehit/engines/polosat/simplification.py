"""Fixing what a neighbourhood cannot change for the better, so that its moves need not assign it.

Each variable is fixed at its value in the current model, and only where all its given clauses end
up satisfied. So they have nothing to propagate, and lemmas, which follow from them, need not.
"""

from corehit.cdcl.state import HEADER, NONE, TRUE, Numbers, State, positions
from corehit.cdcl.trail import assign
from corehit.engines.polosat.state import Walk
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline


@inline
def find(parents: Numbers, number: int) -> int:
    while parents[number] != number:
        parents[number] = parents[parents[number]]
        number = parents[number]
    return number


@inline
def unite(parents: Numbers, one: int, other: int) -> None:
    one, other = find(parents, one), find(parents, other)
    parents[max(one, other)] = min(one, other)


@inline
def is_satisfied(state: State, clause: int) -> bool:
    for place in positions(state, clause):
        state.status.work += 1
        if state.values[state.arena[place]] == TRUE:
            return True
    return False


@inline
def unite_watchers(state: State, parents: Numbers, literal: int) -> None:
    """The open variables of each given clause that watches it and is not satisfied."""
    owner = state.literals[literal]
    state.status.work += owner.watch_count
    for index in range(owner.first_watch, owner.first_watch + owner.watch_count):
        clause, blocker = state.watches[index].clause, state.watches[index].blocker
        if state.values[blocker // 2] == TRUE or clause >= state.status.outer_first_lemma:
            continue
        if blocker & 1:
            unite(parents, literal // 2, blocker // 4)
        elif state.arena[clause + HEADER] == literal and not is_satisfied(state, clause):
            for place in positions(state, clause):
                if state.values[state.arena[place]] == 0:
                    unite(parents, literal // 2, state.arena[place] // 2)


@inline
def is_needed(state: State, walk: Walk, literal: int) -> bool:
    """Whether it occurs in a given clause that is not satisfied."""
    owner = state.literals[literal]
    for index in range(owner.first_watch, owner.first_watch + owner.watch_count):
        state.status.work += 1
        watch = state.watches[index]
        is_given = watch.clause < state.status.outer_first_lemma
        if watch.blocker & 1 and is_given and state.values[watch.blocker // 2] != TRUE:
            return True
    for place in range(walk.occurrence_starts[literal], walk.occurrence_starts[literal + 1]):
        if not is_satisfied(state, walk.occurrences[place]):
            return True
    return False


@Kernel
def fix_pure_literals(state: State, walk: Walk) -> None:
    """Only in a scope. One pass finds most, since gates are numbered after their inputs."""
    for number in walk.freed[: walk.status.freed_count]:
        state.variables[number].is_seen = True
    for number in range(1, len(state.variables)):
        literal = 2 * number + 1 - walk.current[2 * number]
        is_open = state.values[literal] == 0 and not state.variables[number].is_seen
        if is_open and not walk.weights[literal] and not is_needed(state, walk, literal ^ 1):
            assign(state, literal, NONE)
    for number in walk.freed[: walk.status.freed_count]:
        state.variables[number].is_seen = False
    state.status.head = state.status.trail_size


@Kernel
def fix_other_components(state: State, walk: Walk) -> None:
    """Only in a scope. Variable 0 stands for the components of the freed variables."""
    parents = state.marked
    for number in range(len(parents)):
        parents[number] = number
    for number in walk.freed[: walk.status.freed_count]:
        parents[number] = 0
    for literal in range(2, len(state.values)):
        if state.values[literal] == 0:
            unite_watchers(state, parents, literal)
    for number in range(1, len(parents)):
        if state.values[2 * number] == 0 and find(parents, number):
            assign(state, 2 * number + 1 - walk.current[2 * number], NONE)
    state.status.head = state.status.trail_size
    state.status.work += len(parents)
