"""Problems whose hard clauses only say that two wishes conflict: auctions, packing, cliques."""

import numpy as np

from corehit.base.clauses import Indices, Mask
from corehit.ledger.problem import Problem

MOST_VERTICES = 8192
"""The graph is a matrix, of 64 MB at that size."""


def is_conflict_graph(problem: Problem) -> bool:
    """Whether each hard clause has one or two literals, and they are all objective literals."""
    if len(problem.objective) > MOST_VERTICES or len(problem.soft) or problem.lost_bits:
        return False
    lengths = problem.hard.lengths
    is_short = ((lengths == 1) | (lengths == 2)).all()
    return bool(is_short and _vertices(problem).take(problem.hard.literals).min(initial=0) >= 0)


def compatibility(problem: Problem) -> tuple[Indices, Mask]:
    """The places in the objective of the literals that can be false, and which can be together."""
    vertices, hard = _vertices(problem), problem.hard
    firsts = vertices.take(hard.literals.take(hard.starts[:-1]))
    lasts = vertices.take(hard.literals.take(hard.starts[1:] - 1))
    adjacency = np.ones((len(problem.objective),) * 2, np.bool_)
    adjacency[firsts, lasts] = adjacency[lasts, firsts] = False
    places = np.flatnonzero(adjacency.diagonal())
    np.fill_diagonal(adjacency, False)
    return places, adjacency[np.ix_(places, places)]


def _vertices(problem: Problem) -> Indices:
    vertices = np.full(2 * problem.variable_count + 1, -1)
    vertices[problem.objective] = np.arange(len(problem.objective))
    return vertices
