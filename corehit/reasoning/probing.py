"""Probing: leave one objective literal unpaid, and see what unit propagation makes of it.

A conflict fixes the literal as paid. Each objective literal that is implied makes a pair of which
one must be paid. Both follow from the solver's clauses, and so are facts.
"""

import time
from collections.abc import Iterable

from corehit.reasoning.cliques import Graph, graph_of
from corehit.reasoning.sat_oracle import SatOracle

SECONDS, SECONDS_PER_CLAUSE = 0.1, 1e-6
"""For one round of probing: about as long as loading the formula took."""


def probe(oracle: SatOracle, literals: Iterable[int]) -> Graph:
    """Fix the failed literals, and return the pairs."""
    problem = oracle.ledger.problem
    deadline = time.process_time() + SECONDS + SECONDS_PER_CLAUSE * len(problem.hard)
    # An unpaid blocking variable or counter seldom implies anything.
    probed = [literal for literal in literals if abs(literal) <= problem.formula.variable_count]
    members = set(probed)
    graph = graph_of([])
    for literal in probed:
        implied = oracle.solver.propagate([-literal])
        if implied is None:
            oracle.ledger.stats["fixed_by_probing"] += oracle.share([literal])
        for other in members.intersection(implied or ()):
            graph[literal].add(other)
            graph[other].add(literal)
        if time.process_time() > deadline:
            break
    return graph
