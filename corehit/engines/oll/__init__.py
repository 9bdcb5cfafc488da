"""Core-guided search: OLL (Morgado, Dodaro and Marques-Silva, CP 2014).

Assume that nothing is paid. Each core moves its least weight into the lower bound, and a counter
over it charges for every true literal after the first. When the assumptions hold at last, the
model costs just that bound.
"""

from corehit.engines.minimisation import Minimiser
from corehit.engines.oll.at_most_ones import relax_at_most_ones
from corehit.engines.oll.reformulation import Reformulation
from corehit.engines.oll.replay import replay
from corehit.engines.prover import Prover
from corehit.options import Options
from corehit.search.ledger import Ledger


def search(ledger: Ledger, options: Options) -> None:
    prover = Prover(ledger, options)
    prover.find_first_model()
    objective = Reformulation(prover, options)
    if options.uses("replay"):
        replay(objective, prover)
    minimise = Minimiser(prover, options, objective.weights.__getitem__)
    while not ledger.closed:
        stratum = objective.admit_next_stratum()
        if options.uses("at_most_ones"):
            relax_at_most_ones(objective, prover, stratum)
        while not ledger.closed:
            objective.tighten()
            if prover.solve(objective.assumptions()):
                prover.offer_model()
                if not objective.relax_waiting_cores():
                    break
            elif core := minimise(prover.core):
                objective.take_core(core)
