"""A solution that meets the relaxation's bound, by complementary slackness.

Such a solution leaves no slack in a row that has a dual. For an at-most-one that is a clause:
one of its literals is true. The SAT oracle is asked for a model under those clauses. They are only
assumed, and nothing but a model is taken from the call.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import totals
from corehit.engines.ihs.branching import ZERO
from corehit.ledger.messages import is_literal
from corehit.oracles.relaxation import Relaxation
from corehit.reasoning.linear_program import LinearProgram
from corehit.reasoning.sat_oracle import SatOracle


def try_tight_rows(oracle: SatOracle, program: LinearProgram, optimum: Relaxation) -> None:
    ledger, rows = oracle.ledger, program.rows
    room = ledger.lower_bound / program.unit - optimum.cost
    if len(optimum.duals) != len(rows) or room * program.unit >= 1:
        return
    most = totals(np.maximum(rows.coefficients, 0), rows.starts)
    is_at_most_one = (totals(np.abs(rows.coefficients), rows.starts) == rows.lengths) & (
        rows.least == most - 1
    )
    tight = rows.select(is_at_most_one & (rows.lengths > 2) & (optimum.duals > room + ZERO))
    if not len(tight):
        return
    selector = oracle.solver.new_variable()
    signed = -(tight.columns + 1) * tight.coefficients
    for columns in np.split(signed, tight.starts[1:-1]):
        if all(map(is_literal, terms := [*map(program.term, columns.tolist())])):
            oracle.solver.add_clause([-selector, *terms])
    ledger.stats["tight_rows"] += len(tight)
    oracle.sync()
    if oracle.solve([selector], tuning.TIGHT_ROW_CONFLICTS):
        oracle.offer_model()
    oracle.solver.add_clause([-selector])
