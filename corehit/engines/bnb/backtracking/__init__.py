"""Branch and bound with plain backtracking, for small dense problems.

After MaxSatz (Li, Manyà and Planes, JAIR 2007). It learns no clause. Instead each node rewrites
its formula by Max-SAT resolution and hands that down, so cores found once serve the subtree.

Dominance and symmetry keep some optimum but not all, so it shares only models and bounds.
"""

from corehit.engines.bnb.backtracking.node import NONE
from corehit.engines.bnb.backtracking.root import fits, new_root
from corehit.engines.bnb.backtracking.tree import explore, load
from corehit.options import Options
from corehit.search.ledger import Ledger

__all__ = ["KERNELS", "Backtracking", "fits"]

KERNELS = (load, explore)

SLICE = 2_000_000
"""Work between looks at the ledger: about 10 ms."""


class Backtracking:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self._ledger = ledger
        self.node, self._codes = new_root(ledger.problem, ledger.upper_bound, options)

    @property
    def explored(self) -> float:
        """An estimate of the share of the tree that is done."""
        return min(1.0, float(self.node.explored))

    def take_facts(self, clauses: list[list[int]]) -> None:
        node = self.node
        fixed = {
            int(self._codes[clause[0]])
            for clause in clauses
            if len(clause) == 1 and 2 * abs(clause[0]) <= node.literal_count
        }
        for code in fixed - set(node.facts[: node.fact_count].tolist()):
            node.facts[node.fact_count] = code
            node.fact_count += 1

    def advance(self) -> None:
        ledger, node = self._ledger, self.node
        node.upper_bound = ledger.upper_bound
        is_done = explore.compiled(node, SLICE)
        if node.has_improved:
            node.has_improved = False
            ledger.offer(node.best[self._codes[: node.literal_count // 2 + 1]] > 0)
        ledger.stats["bnb_nodes"] = int(node.nodes)
        ledger.explored = 1.0 if is_done else self.explored
        if is_done:
            ledger.close()
        else:
            ledger.raise_lower_bound(self._lower_bound())

    def _lower_bound(self) -> int:
        """All that is left lies below each node down to the first with a branch to spare."""
        node, bound = self.node, 0
        for depth in range(node.depth):
            bound = max(bound, int(node.lower_bounds[depth]))
            if node.alternatives[depth] != NONE:
                break
        return bound
