"""Seeding (Davies and Bacchus, SAT 2013): clauses that the hitting sets obey from the start.

Every solution satisfies them, so they are rows like any core, and need not be found one by one.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.reasoning.probing import probe
from corehit.reasoning.sat_oracle import SatOracle


def seed_clauses(oracle: SatOracle) -> Clauses:
    oracle.sync()
    problem = oracle.ledger.problem
    parts = [problem.linear_form[0], problem.relaxed]
    if not problem.is_nearly_linear:  # Then only the clauses over the objective.
        is_other = np.ones(2 * problem.variable_count + 1, np.bool_)
        is_other[problem.objective] = is_other[-problem.objective] = False
        parts = [part.select(~part.satisfied(is_other)) for part in parts]
        parts = [part.select(np.arange(len(part)) < tuning.MAX_SEEDS) for part in parts]
    graph = probe(oracle, problem.objective.tolist())
    pairs = [(one, other) for one, others in graph.items() for other in others if one < other]
    return Clauses.join([*parts, Clauses.from_lists(pairs)])
