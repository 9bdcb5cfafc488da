"""At-most-one detection: groups of objective literals of which at most one can be false.

Unit propagation shows the pairs. Of n such literals, n - 1 are true, and all n just when their
conjunction is: so the least weight moves into the bound n - 1 times, with no search.
"""

from itertools import groupby

from corehit.base import tuning
from corehit.reasoning.cliques import partition
from corehit.reasoning.probing import probe
from corehit.reasoning.reformulation import Reformulation
from corehit.reasoning.sat_oracle import SatOracle


def relax_at_most_ones(objective: Reformulation, oracle: SatOracle, stratum: list[int]) -> None:
    graph = probe(oracle, stratum)
    objective.tighten()
    for count, group in enumerate(partition(graph, graph.keys() & objective.weights.keys())):
        oracle.share(group, oracle.below, len(group) - 1)
        relax_group(objective, oracle, group)
        if count % tuning.GROUPS_PER_BOUND == 0:
            objective.raise_lower_bound(0)


def relax_group(objective: Reformulation, oracle: SatOracle, group: list[int]) -> None:
    """The heaviest literals first: each lighter weight joins the conjunction of those above.

    It leaves the new bound to the next report, such as `tighten`'s: one costs more than a group.
    """
    oracle.ledger.stats["at_most_ones"] += 1
    weights = {literal: objective.weights[literal] for literal in group}
    for literal, weight in weights.items():
        objective.subtract(literal, weight)
    ordered = sorted(group, key=weights.__getitem__, reverse=True)
    levels = [(weight, list(equal)) for weight, equal in groupby(ordered, weights.__getitem__)]
    above: list[int] = []
    for (weight, literals), (next_weight, _) in zip(levels, [*levels[1:], (0, [])], strict=True):
        inputs = above + literals
        above = inputs if len(inputs) == 1 else [objective.conjoin(inputs, weight)]
        objective.add(above[0], weight - next_weight)
    objective.lower_bound += sum(weights.values()) - max(weights.values())
