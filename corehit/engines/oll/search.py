"""Core-guided search: OLL (Morgado, Dodaro and Marques-Silva, CP 2014).

Assume every soft clause. Each core moves its least weight into the lower bound, and a counter
over it charges for every true literal after the first. When the assumptions hold at last, the
model costs just that bound.

One hard call would hide the easy cores behind it. So when a call runs out of patience, the search
moves on as if it had found a model: to the counters that wait, or to lighter weights. After the
lightest it starts again from the heaviest, with twice the patience. Such a call claims nothing.
"""

import math
from collections.abc import Iterator

from corehit.base import tuning
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.reasoning.at_most_ones import relax_at_most_ones
from corehit.reasoning.minimisation import Minimiser
from corehit.reasoning.reformulation import Reformulation
from corehit.reasoning.replay import replay
from corehit.reasoning.sat_oracle import SatOracle


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    oracle = SatOracle(ledger, options)
    yield from oracle.find_first_model()
    objective = Reformulation(oracle, options)
    if options.uses("replay"):
        replay(objective, oracle)
    minimise = Minimiser(oracle, options, objective.weights.__getitem__)
    patience = tuning.PATIENCE_CONFLICTS if options.uses("moving_on") else math.inf
    probes = options.uses("at_most_ones")
    while not ledger.closed:
        stratum = objective.admit_next_stratum()
        if probes:
            relax_at_most_ones(objective, oracle, stratum)
        yield from _extract_cores(objective, oracle, minimise, patience)
        if objective.is_all_assumed:
            objective.forget_strata()
            patience, probes = 2 * patience, False


def _extract_cores(
    objective: Reformulation, oracle: SatOracle, minimise: Minimiser, patience: float
) -> Iterator[None]:
    """Until the strata that are admitted give no more."""
    ledger = oracle.ledger
    while not ledger.closed:
        objective.tighten()
        yield
        outcome = yield from oracle.attempt(objective.assumptions(), patience)
        if outcome is False:
            if minimise():
                objective.take_core()
            continue
        if outcome:
            oracle.offer_model()
        ledger.stats["abandoned_calls"] += outcome is None
        if not objective.relax_waiting_cores():
            return
