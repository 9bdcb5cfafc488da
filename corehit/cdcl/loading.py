"""Adding clauses, straight from the reader's arrays."""

from corehit.base.clauses import Indices, Literals
from corehit.cdcl.database import attach, attach_all, extend_lemma, is_full, store_lemma
from corehit.cdcl.state import FALSE, GIVEN, NONE, TRUE, State
from corehit.cdcl.trail import assign, backjump
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline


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
def add_clauses(state: State, literals: Literals, starts: Indices, are_given: bool) -> None:
    """Given clauses wait for `attach_given`. Others may be forgotten, or find no room."""
    status = state.status
    backjump(state, 0)
    for number in range(len(starts) - 1):
        if not copy_clause(state, literals[starts[number] : starts[number + 1]]):
            continue
        if status.lemma_size == 0:
            status.is_unsatisfiable = True
        elif status.lemma_size == 1:
            assign(state, state.lemma[0], NONE)
        elif are_given:
            store_lemma(state, GIVEN)
        elif not is_full(state):
            attach(state, store_lemma(state, status.lemma_size))


@Kernel
def attach_given(state: State) -> None:
    attach_all(state)
