"""Fixing literals for a while, as if they were unit clauses.

Unlike assumptions they stay out of the lemmas, which makes those short. So all that is learned in
a scope is deleted at its end. Scopes do not nest.
"""

from corehit.cdcl.propagation import propagate
from corehit.cdcl.reduction import detach_from, kept_room, reduce
from corehit.cdcl.state import NONE, Numbers, State
from corehit.cdcl.trail import assign, backjump, open_level
from corehit.jit.kernels import Kernel


@Kernel
def open_scope(state: State, literals: Numbers) -> None:
    """Some model must have all of those literals."""
    status = state.status
    backjump(state, 0)
    propagate(state)
    if status.arena_size > kept_room(state):
        reduce(state)
    status.outer_trail_size, status.outer_first_lemma = status.trail_size, status.first_lemma
    status.first_lemma = status.arena_size
    for literal in literals:
        if state.values[literal] == 0:
            assign(state, literal, NONE)
            propagate(state)


@Kernel
def close_scope(state: State) -> None:
    status = state.status
    backjump(state, 0)
    detach_from(state, status.first_lemma)
    status.arena_size, status.first_lemma = status.first_lemma, status.outer_first_lemma
    open_level(state)
    state.levels[1].start = status.outer_trail_size
    backjump(state, 0)
