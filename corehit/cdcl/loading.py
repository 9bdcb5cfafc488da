"""Adding clauses, straight from the reader's arrays."""

from corehit.base.clauses import Indices, Literals
from corehit.cdcl.database import attach, attach_all, extend_lemma, is_full, store_lemma
from corehit.cdcl.state import FALSE, GIVEN, NONE, TRUE, State
from corehit.cdcl.trail import assign, backjump
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline

TO_LOAD, TO_KEEP, AS_LEMMAS = range(3)
"""The first wait for `attach_given`, and the last may be forgotten."""


@inline
def copy_clause(state: State, literals: Literals) -> bool:
    """Into `lemma`, without false and repeated literals. False if it always holds."""
    values, is_open = state.values, True
    state.status.lemma_size = 0
    for signed in literals:
        literal = 2 * abs(signed) + (signed < 0)
        is_open &= values[literal] != TRUE
        if values[literal] == 0:  # Taken as false for now, which shows repeats and tautologies.
            values[literal], values[literal ^ 1] = FALSE, TRUE
            extend_lemma(state, literal)
    for literal in state.lemma[: state.status.lemma_size]:
        values[literal] = values[literal ^ 1] = 0
    return is_open


@Kernel
def add_clauses(state: State, literals: Literals, starts: Indices, purpose: int) -> int:
    """Returns how many there was room for."""
    status = state.status
    backjump(state, 0)
    for number in range(len(starts) - 1):
        if not copy_clause(state, literals[starts[number] : starts[number + 1]]):
            continue
        if status.lemma_size == 0:
            status.is_unsatisfiable = True
        elif status.lemma_size == 1:
            assign(state, state.lemma[0], NONE)
        elif purpose == TO_LOAD:
            store_lemma(state, GIVEN)
        elif is_full(state):
            return number
        else:
            attach(state, store_lemma(state, GIVEN if purpose == TO_KEEP else status.lemma_size))
    return len(starts) - 1


@Kernel
def attach_given(state: State) -> None:
    attach_all(state)
