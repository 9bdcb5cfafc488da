"""Cliques whose nodes' values add up to more than 1, grown greedily from one node each."""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import subroutine
from corehit.oracles.rows import Floats
from corehit.reasoning.cuts.kernels.lists import Lists


def find_cliques(graph: Lists, values: Floats, seeds: Indices, steps: int) -> tuple[Lists, int]:
    """With the steps that it took. No node may be its own neighbour, or another's twice."""
    found = Lists.with_room(len(seeds), tuning.CLIQUE_FOUND_NODES + len(values))
    candidates, marks, uses = np.zeros((3, len(values)), np.int64)
    count, taken = grow_cliques.compiled(
        graph, values, seeds, steps, found, candidates, marks, uses
    )
    return found.first(count), taken


@Kernel
def grow_cliques(
    graph: Lists,
    values: Floats,
    seeds: Indices,
    most_steps: int,
    found: Lists,
    candidates: Indices,
    marks: Indices,
    uses: Indices,
) -> tuple[int, int]:
    count = steps = 0
    for seed in seeds:
        end = found.starts[count]
        if steps > most_steps or end > tuning.CLIQUE_FOUND_NODES:
            break
        if uses[seed]:
            continue
        left = graph.starts[seed + 1] - graph.starts[seed]
        for place in range(left):
            candidates[place] = graph.items[graph.starts[seed] + place]
        found.items[end], total = seed, values[seed]
        end += 1
        while left:
            node, reach = _best(candidates[:left], values, uses)
            steps += 2 * left + graph.starts[node + 1] - graph.starts[node]
            if total + reach < tuning.CLIQUE_VIOLATED_SUM:
                break
            found.items[end] = node
            end, total = end + 1, total + values[node]
            left = _keep_neighbours(graph, node, candidates[:left], marks)
        if total >= tuning.CLIQUE_VIOLATED_SUM:
            for node in found.items[found.starts[count] : end]:
                uses[node] += values[node] > 0
            count += 1
            found.starts[count] = end
    return count, steps


@subroutine
def _best(candidates: Indices, values: Floats, uses: Indices) -> tuple[int, float]:
    """The one with the largest value, or the least used of equals; and the sum of all values."""
    best, best_score, total = 0, -np.inf, 0.0
    for node in candidates:
        total += values[node]
        score = values[node] - 1e-4 * uses[node]
        if score > best_score:
            best, best_score = node, score
    return best, total


@subroutine
def _keep_neighbours(graph: Lists, node: int, candidates: Indices, marks: Indices) -> int:
    for other in graph.items[graph.starts[node] : graph.starts[node + 1]]:
        marks[other] = node + 1
    kept = 0
    for other in candidates:
        if marks[other] == node + 1:
            candidates[kept] = other
            kept += 1
    return kept
