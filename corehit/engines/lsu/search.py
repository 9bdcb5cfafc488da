"""Model-improving search: demand a cost below the best, until there is none.

It is core-boosted (Berg, Demirović and Stuckey, CPAIOR 2019): the ledger's cores first move what
they can into the lower bound, and the demand is on the objective that they leave. With many weights
it starts on coarse ones, and refines them when those have nothing more to give.

Each demand stands behind an assumption, and no core is shared. Only at the finest resolution, where
the demand is exactly "cheaper than the upper bound", is UNSAT a proof.
"""

from collections.abc import Iterator

from corehit.base import tuning
from corehit.base.options import Options
from corehit.encodings.modulo_totalizer import ModuloTotalizer, can_encode
from corehit.ledger.ledger import Ledger
from corehit.reasoning.reformulation import Reformulation
from corehit.reasoning.replay import replay
from corehit.reasoning.sat_oracle import SatOracle


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    divisor = None
    while not ledger.closed:
        oracle = SatOracle(ledger, options)  # A new one, to be rid of the last encoding.
        yield from oracle.find_first_model()
        objective = Reformulation(oracle, options)
        if options.uses("replay"):
            replay(objective, oracle, tuning.MODULO_TOTALIZER_CLAUSES)
        weights = objective.written_out()
        if ledger.closed:
            return
        if not options.uses("varying_resolution"):
            divisor = 1
        divisor = max(1, (divisor or max(weights.values(), default=1)) // tuning.LSU_REFINEMENT)
        coarse = {literal: weight // divisor for literal, weight in weights.items()}
        if not can_encode(coarse):
            return
        yield from _improve(oracle, coarse, objective.lower_bound, divisor)


def _improve(
    oracle: SatOracle, coarse: dict[int, int], lower_bound: int, divisor: int
) -> Iterator[None]:
    """Lower the sum of the weights, each divided and rounded down, for as long as that works."""
    ledger = oracle.ledger
    ledger.stats["coarse_resolutions"] += divisor > 1
    most = (ledger.upper_bound - 1 - lower_bound) // divisor
    total = ModuloTotalizer(oracle.solver, coarse, most)
    idle = 0
    while not ledger.closed and (divisor == 1 or idle < tuning.LSU_IDLE_CALLS):
        most = min(most, (ledger.upper_bound - 1 - lower_bound) // divisor)
        oracle.hand_over_if_due()
        if ledger.incumbent:
            oracle.prefer(ledger.incumbent.assignment)
        outcome = oracle.solve([total.at_most(most)], tuning.LSU_CONFLICTS)
        idle += 1
        if outcome:
            if divisor > 1:  # The model may be no better, so only this keeps it from coming again.
                most = oracle.solver.weight_of_true(coarse) - 1
            if oracle.offer_model():
                ledger.stats["lsu_improvements"] += 1
                idle = 0
        elif outcome is False:
            if divisor == 1:
                ledger.close()
            return
        yield
        oracle.sync()
