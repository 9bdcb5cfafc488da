"""Maximum-weight clique by branch and bound on bit sets.

The bound is a colouring that splits weights between its colours (Tavares, 2016; Hébrard and
Katsirelos, CP 2018). Every clique has a last vertex, its *root*, so the roots part the search, and
can be taken in any order or side by side.
"""

import numpy as np

from corehit.base.clauses import Indices, Mask
from corehit.jit.kernels import run_side_by_side
from corehit.reasoning.max_clique.search import explore
from corehit.reasoning.max_clique.state import State, new_state

__all__ = ["CliqueSearch", "explore", "warm_up"]


class CliqueSearch:
    def __init__(self, adjacency: Mask, weights: Indices, seed: int = 0) -> None:
        """The weights are positive, and their sum fits 63 bits. No vertex is its own neighbour."""
        self._order = order = _degeneracy_order(adjacency)
        # In a random order, the share of the roots that is done foretells the time that is left.
        roots = np.random.default_rng(seed).permutation(len(order))
        self._parts = [new_state(adjacency[np.ix_(order, order)], weights[order], roots)]
        self.best_weight = 0
        """Only heavier cliques are looked for. The caller may raise it."""
        self.work = 0

    @property
    def is_done(self) -> bool:
        return not self._parts

    @property
    def explored(self) -> float:
        left = sum(len(_roots_left(part)) + (part.status.depth >= 0) for part in self._parts)
        return 1 - float(left) / max(1, len(self._order))

    def advance(self, work: int, cpus: int = 1) -> Indices | None:
        """For so much work on each CPU. Returns the clique, if it has beaten `best_weight`."""
        self._split(cpus)
        running, clique = self._parts[:cpus], None
        for part in running:
            part.status.best_weight, part.status.work = self.best_weight, 0
        run_side_by_side(explore, running, work)
        for part in running:
            self.work += int(part.status.work)
            if part.status.best_weight > self.best_weight:
                self.best_weight = int(part.status.best_weight)
                clique = self._order[part.best[: part.status.best_size]]
        self._parts = [p for p in self._parts if p.status.depth >= 0 or len(_roots_left(p))]
        return clique

    def _split(self, cpus: int) -> None:
        while len(self._parts) < cpus:
            place = int(np.argmax([len(_roots_left(part)) for part in self._parts]))
            giver = self._parts[place]
            if not (count := len(_roots_left(giver)) // 2):
                return
            self._parts[place] = giver._replace(roots=giver.roots[:-count])
            self._parts.append(new_state(giver.adjacency, giver.weights, giver.roots[-count:]))


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    CliqueSearch(np.zeros((1, 1), np.bool_), np.ones(1, np.int64)).advance(1)


def _roots_left(state: State) -> Indices:
    return state.roots[state.status.next_root :]


def _degeneracy_order(adjacency: Mask) -> Indices:
    """Each vertex has the fewest neighbours among those up to it, which keeps subgraphs small."""
    size = len(adjacency)
    degrees, order = adjacency.sum(axis=1), np.zeros(size, np.int64)
    for place in reversed(range(size)):
        order[place] = vertex = degrees.argmin()
        degrees -= adjacency[vertex]
        degrees[vertex] = 2 * size
    return order
