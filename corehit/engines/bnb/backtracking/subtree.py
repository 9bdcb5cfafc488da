"""One depth-first search, of the solutions that make some literals true.

It can give away a branch that it has yet to take. The two then cover what it covered alone.
"""

import numpy as np

from corehit.base.clauses import Assignment
from corehit.engines.bnb.backtracking.node import NONE
from corehit.engines.bnb.backtracking.root import Root


class Subtree:
    def __init__(self, root: Root, codes: set[int], share: float) -> None:
        self._root, self.node = root, root.new_node()
        self.node.share = share
        self.obey(root.fixed | codes)

    @property
    def is_closed(self) -> bool:
        return bool(self.node.depth < 0)

    @property
    def lower_bound(self) -> int:
        """All that is left lies below each node down to the first with a branch to spare."""
        return int(self.node.lower_bounds[: min(self._fork + 1, self.node.depth)].max(initial=0))

    @property
    def spare_share(self) -> float:
        """The estimated share of the whole tree that `give_away` would hand over, or 0."""
        return float(self.node.shares[self._fork]) if self._fork < self.node.depth else 0.0

    def obey(self, codes: set[int]) -> None:
        node = self.node
        for code in codes - set(node.facts[: node.fact_count].tolist()):
            node.facts[node.fact_count] = code
            node.fact_count += 1

    def take_model(self) -> Assignment | None:
        """The best that it has found since it was last asked."""
        if not self.node.has_improved:
            return None
        self.node.has_improved = False
        return self.node.best[self._root.codes[: self._root.variable_count + 1]] > 0

    def give_away(self) -> "Subtree":
        """The untaken branch nearest the root, under all that was assigned above it."""
        node, depth = self.node, self._fork
        is_free = np.unpackbits(node.saved_free[depth].view(np.uint8), bitorder="little")
        is_true = node.is_chosen > is_free  # What was free there has a flag from deeper down.
        codes = {*np.flatnonzero(is_true).tolist(), int(node.alternatives[depth])}
        node.alternatives[depth] = NONE
        return Subtree(self._root, codes, node.shares[depth])

    @property
    def _fork(self) -> int:
        """The least depth with an untaken branch, or else the present one."""
        depths = np.flatnonzero(self.node.alternatives[: self.node.depth] != NONE)
        return int(depths[0] if len(depths) else self.node.depth)
