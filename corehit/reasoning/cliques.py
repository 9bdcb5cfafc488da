"""At-most-one groups: cliques in the graph whose edges join literals that cannot both be false.

All but one literal of such a clique are true, which says far more than its edges do one by one.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.base.linear_rows import LinearRows

Graph = defaultdict[int, set[int]]


def clause_rows(clauses: Clauses) -> LinearRows:
    """Rows that say the same as those tidy clauses, with binary ones gathered into cliques."""
    is_pair, pairs = clauses.lengths == 2, clauses.of_length(2)
    nodes = 2 * np.abs(pairs) + (pairs < 0)
    may_join = (np.bincount(nodes.ravel())[nodes] > 1).all(axis=1)
    may_join &= may_join.sum() <= tuning.LP_MAX_PAIRS
    is_pair[is_pair] = may_join
    cliques = Clauses.from_lists(list(cover_edges(graph_of(pairs[may_join].tolist()))))
    others = clauses.select(~is_pair)
    terms = Clauses.join([cliques, others])
    least = np.concatenate([cliques.lengths - 1, np.ones(len(others), np.int64)])
    return LinearRows(terms, np.ones(len(terms.literals), np.int64), least)


def graph_of(edges: Iterable[Iterable[int]]) -> Graph:
    graph: Graph = defaultdict(set)
    for one, other in edges:
        graph[one].add(other)
        graph[other].add(one)
    return graph


def grow(graph: Graph, first: int, preferred: set[int], others: set[int]) -> list[int]:
    """A clique around `first`, from its neighbours among those two sets."""
    sample = set(islice(preferred, tuning.CLIQUE_SAMPLE))
    ranked = sorted(preferred, key=lambda node: -len(graph[node] & sample))
    clique, common = [first], preferred | others
    for node in ranked:
        if node in common:
            clique.append(node)
            common &= graph[node]
    while common:
        clique.append(common.pop())
        common &= graph[clique[-1]]
    return clique


def partition(graph: Graph, nodes: set[int]) -> list[list[int]]:
    """Cliques that share no node: the better of two greedy tries, by the nodes they prove true."""
    tries = list(_by_least_choice(graph, nodes)), list(_by_number(graph, nodes))
    return max(tries, key=lambda cliques: sum(map(len, cliques)) - len(cliques))


def _by_number(graph: Graph, nodes: set[int]) -> Iterator[list[int]]:
    """Encoders tend to number the values of one choice in a row."""
    free = set(nodes)
    for first in sorted(nodes, key=abs):
        if first in free and (common := graph[first] & free):
            clique = [first]
            for node in sorted(common, key=abs):
                if node in common:
                    clique.append(node)
                    common &= graph[node]
            free.difference_update(clique)
            yield clique


def _by_least_choice(graph: Graph, nodes: set[int]) -> Iterator[list[int]]:
    free = set(nodes)
    for first in sorted(nodes, key=lambda node: len(graph[node])):
        if first in free and len(clique := grow(graph, first, graph[first] & free, set())) > 1:
            free.difference_update(clique)
            yield clique


def cover_edges(graph: Graph) -> Iterator[list[int]]:
    """Cliques that hold every edge between them. The nodes take turns to start one."""
    uncovered = {node: set(neighbours) for node, neighbours in graph.items()}
    turns = deque(uncovered)
    steps = 0
    while turns and steps < tuning.CLIQUE_COVER_STEPS:
        node = turns.popleft()
        if uncovered[node]:
            steps += len(graph[node])
            clique = grow(graph, node, uncovered[node], graph[node])
            for member in clique:
                uncovered[member].difference_update(clique)
            turns.append(node)
            yield clique
    yield from ([node, other] for node, left in uncovered.items() for other in left if node < other)
