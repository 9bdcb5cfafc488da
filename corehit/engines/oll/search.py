"""Core-guided search: OLL (Morgado, Dodaro and Marques-Silva, CP 2014).

Assume every soft clause. Each core moves its least weight into the lower bound, and a counter
over it charges for every true literal after the first. When the assumptions hold at last, the
model costs just that bound.
"""

from collections.abc import Iterator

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
    while not ledger.closed:
        stratum = objective.admit_next_stratum()
        if options.uses("at_most_ones"):
            relax_at_most_ones(objective, oracle, stratum)
        while not ledger.closed:
            objective.tighten()
            yield
            if (yield from oracle.decide(objective.assumptions())):
                oracle.offer_model()
                if not objective.relax_waiting_cores():
                    break
            elif minimise():
                objective.take_core()
