"""Implicit hitting sets (Davies and Bacchus, CP 2011).

Every solution pays for a hitting set of the cores, so the cheapest one is a lower bound. The SAT
solver is asked to pay for nothing outside a hitting set: a model is an upper bound, and a refusal
is a new core.
"""

import math

from corehit.base.options import Options
from corehit.engines.ihs.abstraction import Abstraction
from corehit.engines.ihs.extraction import Extractor
from corehit.engines.ihs.hitting_sets import HittingSets
from corehit.engines.ihs.seeding import seed_clauses
from corehit.ledger.ledger import Ledger
from corehit.reasoning.sat_oracle import SatOracle

BRIEFLY = 0.2
"""Seconds for the first cores, where the seeds will say most of what they do."""


def search(ledger: Ledger, options: Options) -> None:
    oracle = SatOracle(ledger, options)
    oracle.find_first_model()
    if ledger.closed:
        return
    abstraction = Abstraction(oracle, options)
    extractor = Extractor(oracle, abstraction, options)
    hitting_sets = HittingSets(ledger, extractor, options)
    if not ledger.facts:
        extractor.extract_disjoint_cores(BRIEFLY if ledger.problem.is_nearly_linear else math.inf)
    if options.uses("seeding") and not ledger.closed:
        hitting_sets.solve_relaxation()  # What this fixes makes the seeds smaller and tighter.
        oracle.sync()
        hitting_sets.seed(seed_clauses(oracle))
    while not ledger.closed:
        oracle.sync()
        hitting_sets.solve_relaxation()
        if abstraction.is_due():
            abstraction.cluster()
        elif any(map(extractor.refute, hitting_sets.cheap())):
            continue
        elif not ledger.closed and not hitting_sets.search():
            return
