"""The whole problem as one integer program, for HiGHS's branch and cut.

It wins where the relaxation is tight: covering, auctions, location. It works in floating point and
can be wrong, so its bounds count only if `exact` is turned off. Its solutions are checked.
"""

from collections.abc import Iterator

from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.oracles.highs import Highs
from corehit.oracles.rows import Floats
from corehit.reasoning.branch_and_cut import BranchAndCut
from corehit.reasoning.duals import ExactBound, proves_empty
from corehit.reasoning.integer_program import IntegerProgram
from corehit.reasoning.integer_program.linearisation import Linearisation
from corehit.reasoning.sat_oracle import SatOracle


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    if ledger.problem.constraints and ledger.hint:
        SatOracle(ledger, options).try_for_first_model()
    elif ledger.incumbent is None and not ledger.problem.constraints:
        yield from SatOracle(ledger, options).find_first_model()
    ledger.sync()
    if ledger.closed:
        return
    linearisation = Linearisation(ledger, options, with_cores=True)
    if (whole := linearisation.program) is None:
        ledger.close()
        return
    program, highs = whole.without_fixed(), Highs(options.seed, is_solved_once=True)
    program.load_into(highs, linearisation.unit)
    if ledger.incumbent is None:
        highs.seek_first_solution()
    if len(ledger.problem.constraints.domains) and not ledger.problem.lost_bits:
        _bound_exactly(ledger, program, highs, linearisation.unit)
    # Beside cores and fixings, which assume its cost, the incumbent is no point.
    known_to_highs = ledger.upper_bound

    def offer(values: Floats) -> None:
        nonlocal known_to_highs
        if linearisation.offer(whole.with_fixed(point := program.rounded(values))):
            known_to_highs = min(known_to_highs, program.cost(point) << ledger.problem.lost_bits)

    def suggest() -> Floats | None:
        nonlocal known_to_highs
        if ledger.incumbent is None or ledger.upper_bound >= known_to_highs:
            return None
        known_to_highs = ledger.upper_bound
        return linearisation.point_of(ledger.incumbent)[whole.is_free].astype(float)

    solver = BranchAndCut(ledger, options, highs, program.constant)
    if not len(program.costs):  # HiGHS says nothing of an empty model.
        offer(program.costs.astype(float))
        ledger.raise_lower_bound(0 if ledger.problem.lost_bits else program.constant)
    elif not ledger.closed and (optimum := solver.run(offer, suggest=suggest)) is not None:
        offer(optimum)
        solver.report_optimum(optimum, program.costs.astype(float))


def _bound_exactly(ledger: Ledger, program: IntegerProgram, highs: Highs, unit: int) -> None:
    """By the linear relaxation. No other engine's has the integers."""
    bounds = program.lower, program.upper
    if relaxation := highs.relax():
        bound = ExactBound(program.rows, bounds, program.costs, relaxation.duals, unit)
        ledger.raise_lower_bound(program.constant + bound.value)
    elif proves_empty(program.rows, bounds, highs):
        ledger.close()
    ledger.stats["integer_relaxations"] += 1
