"""Fixing what a neighbourhood cannot reach, so that its moves need not assign that again."""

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


@Kernel
def fix_other_components(state: State, walk: Walk, freed: Numbers) -> None:
    """Only in a scope. Variable 0 stands for the components of the freed variables."""
    parents = state.marked
    for number in range(len(parents)):
        parents[number] = number
    for number in freed:
        parents[number] = 0
    for literal in range(2, len(state.values)):
        if state.values[literal] == 0:
            unite_watchers(state, parents, literal)
    for number in range(1, len(parents)):
        if state.values[2 * number] == 0 and find(parents, number):
            assign(state, 2 * number + 1 - walk.current[2 * number], NONE)
    state.status.head = state.status.trail_size  # Their clauses are all satisfied now.
    state.status.work += len(parents)
