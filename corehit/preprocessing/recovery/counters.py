"""Counts, weighted sums and at-most-ones that an encoder has turned into clauses.

Totalizers, sequential counters, ladders and decision diagrams are all trees whose nodes add up
their two children. An LP can make nothing of their clauses, so each is given to it as a row.
"""

from corehit.base import tuning
from corehit.base.clauses import Clauses, Indices, Literals, Mask
from corehit.base.formula import Formula
from corehit.base.linear_rows import LinearRows
from corehit.jit.kernels import Kernel
from corehit.preprocessing.recovery.row import add_row
from corehit.preprocessing.recovery.rules import index_rules
from corehit.preprocessing.recovery.state import State, new_state
from corehit.preprocessing.recovery.tree import find_tree


def recover_counters(formula: Formula) -> tuple[LinearRows, Mask]:
    """Rows that hold in every model, and the hard clauses that they come from."""
    hard = formula.hard
    state = new_state(formula, tuning.COUNTER_WORK_PER_LITERAL * len(hard.literals))
    find_counters.compiled(state, hard.literals, hard.starts)
    count = state.status.rows
    end = state.row_starts[count]
    terms = Clauses(state.row_literals[:end].copy(), state.row_starts[: count + 1].copy())
    rows = LinearRows(terms, state.coefficients[:end].copy(), state.least[:count].copy())
    return rows, state.is_encoding


@Kernel
def find_counters(state: State, literals: Literals, starts: Indices) -> None:
    """A root's highest state is a head that no clause reads."""
    index_rules(state, literals, starts)
    for is_retry in (False, True):
        for variable in range(len(state.literals) // 2, 0, -1):
            for top in (variable, -variable):
                entry = state.literals[top]
                if state.status.work > state.status.work_limit:
                    return
                is_top = entry.rule_count > 0 and not (entry.uses or entry.is_claimed)
                if (entry.is_waiting if is_retry else is_top) and find_tree(state, top):
                    add_row(state, tuning.COUNTER_MIN_LEAVES)
