"""The whole formula as one integer program, for HiGHS's branch and cut.

It wins where the relaxation is tight: covering, auctions, location. It works in floating point and
can be wrong, so its bounds count only if `exact` is turned off. Its solutions are checked.
"""

from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import truth_table
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.oracles.rows import Floats
from corehit.reasoning.linear_program import LinearProgram
from corehit.reasoning.sat_oracle import SatOracle


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    problem = ledger.problem
    if ledger.incumbent is None:  # This also leaves it to a SAT solver to say that there is none.
        yield from SatOracle(ledger, options).find_first_model()
    if ledger.closed:
        return
    program = LinearProgram(ledger, options, is_solved_once=True)
    linear = problem.linear_form[1]
    program.add_rows(program.rows_of(problem.linear_clauses))
    program.add_linear(linear)
    completer = SatOracle(ledger, options) if len(linear) else None
    ledger.sync()
    program.add_facts(with_counters=False)
    literals = np.array(program.terms)
    known_to_highs = ledger.upper_bound

    def offer(values: Floats) -> None:
        nonlocal known_to_highs
        true = np.where(values > 0.5, literals, -literals)
        assignment = np.zeros(problem.variable_count + 1, np.bool_)
        assignment[true[true > 0]] = True
        if completer and completer.solve(
            true.tolist(), tuning.SAT_SLICE_CONFLICTS
        ):  # It fills in the encodings.
            assignment = completer.solver.model()
        if problem.is_satisfied_by(assignment):  # HiGHS has tolerances.
            ledger.offer(assignment)
            known_to_highs = min(known_to_highs, program.cost(values))

    def suggest() -> Floats | None:
        nonlocal known_to_highs
        if ledger.incumbent is None or ledger.upper_bound >= known_to_highs:
            return None
        known_to_highs = ledger.upper_bound
        return truth_table(ledger.incumbent.assignment).take(literals).astype(np.float64)

    def should_stop(dual_bound: float) -> bool:
        ledger.sync()
        program.report_dual_bound(dual_bound)
        return ledger.closed

    if not ledger.closed:
        outcome = program.branch_and_cut(offer, should_stop, suggest)
        if not isinstance(outcome, bool):
            offer(outcome)
        program.report_outcome(outcome)
