"""Where hard clauses only set soft ones against each other in pairs, the soft clauses that a
solution satisfies are a clique of compatible ones, and the heaviest clique is the optimum."""

from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.base.options import Options
from corehit.engines.clique.conflicts import compatibility, is_conflict_graph
from corehit.ledger.ledger import Ledger
from corehit.reasoning.max_clique import CliqueSearch


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    problem = ledger.problem
    if not is_conflict_graph(problem):
        return
    places, adjacency = compatibility(problem)
    cliques = CliqueSearch(adjacency, problem.weights[places].astype(np.int64), options.seed)

    def offer(clique: Indices) -> None:
        literals = problem.objective.copy()
        literals[clique] *= -1
        assignment = np.zeros(problem.variable_count + 1, np.bool_)
        assignment[literals[literals > 0]] = True
        ledger.offer(assignment)

    offer(places[:0])
    while not (cliques.is_done or ledger.closed):
        cliques.best_weight, before = problem.total_weight - ledger.upper_bound, cliques.work
        if (clique := cliques.advance(tuning.CLIQUE_SLICE_WORK, ledger.cpus)) is not None:
            offer(places[clique])
            ledger.stats["heavier_cliques"] += 1
        ledger.work += cliques.work - before
        ledger.explored = cliques.explored
        yield
        ledger.sync()
    if cliques.is_done:
        ledger.close()
