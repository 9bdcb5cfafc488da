"""Probing: assume one objective literal false, and see what unit propagation makes of it.

A conflict makes it a failed literal, which is fixed as true. Each objective literal that is implied
makes a pair of which one must be true. Both follow from the solver's clauses, and so are facts.
"""

from collections.abc import Iterable

from corehit.base import tuning
from corehit.reasoning.cliques import Graph, graph_of
from corehit.reasoning.sat_oracle import SatOracle


def probe(oracle: SatOracle, literals: Iterable[int]) -> Graph:
    """Fix the failed literals, and return the pairs."""
    ledger, problem = oracle.ledger, oracle.ledger.problem
    end = ledger.work + tuning.PROBING_WORK + tuning.PROBING_WORK_PER_CLAUSE * len(problem.hard)
    # A false blocking variable or counter output seldom implies anything.
    probed = [literal for literal in literals if abs(literal) <= problem.boolean_count]
    members = set(probed)
    graph = graph_of([])
    for literal in probed:
        implied = oracle.propagate(-literal)
        if implied is None:
            ledger.stats["fixed_by_probing"] += oracle.share([literal], oracle.below)
        others = members.intersection(implied or ())
        if others and ledger.log:  # Then each pair propagates from either side.
            ledger.log.star(literal, [*others])
        for other in others:
            graph[literal].add(other)
            graph[other].add(literal)
        ledger.work += tuning.SAT_PROPAGATION_WORK * len(graph.get(literal, ()))
        if ledger.work > end:
            break
    return graph
