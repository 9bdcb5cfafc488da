"""Branch and bound with plain backtracking, for small dense problems.

After MaxSatz (Li, Manyà and Planes, JAIR 2007). It learns no clause. Instead each node rewrites
its formula by Max-SAT resolution and hands that down, so cores found once serve the subtree.

Dominance and symmetry keep some optimum but not all, so it shares only models and bounds.
Given several cores, it splits its tree into a subtree for each, and again whenever one is closed.
"""

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.bnb.backtracking.node import Node
from corehit.engines.bnb.backtracking.root import Root, fits
from corehit.engines.bnb.backtracking.subtree import Subtree
from corehit.engines.bnb.backtracking.tree import explore, load
from corehit.jit.kernels import run_side_by_side
from corehit.ledger.ledger import Ledger

__all__ = ["KERNELS", "Backtracking", "fits"]

KERNELS = (load, explore)


class Backtracking:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self._ledger = ledger
        self._root = Root(ledger.problem, ledger.upper_bound, options)
        self.subtrees = [Subtree(self._root, set(), 1.0)]

    def take_facts(self, clauses: list[list[int]]) -> None:
        root, units = self._root, [clause[0] for clause in clauses if len(clause) == 1]
        root.fixed |= {int(root.codes[unit]) for unit in units if abs(unit) <= root.variable_count}
        for subtree in self.subtrees:
            subtree.obey(root.fixed)

    def advance(self) -> None:
        ledger = self._ledger
        self._split()
        running = self.subtrees[: ledger.cpus]
        ledger.stats["bnb_nodes"] += _explore([each.node for each in running], ledger.upper_bound)
        for subtree in running:
            ledger.explored = min(1.0, ledger.explored + float(subtree.node.explored))
            subtree.node.explored = 0.0
            if (model := subtree.take_model()) is not None:
                ledger.offer(model)
        self.subtrees = [subtree for subtree in self.subtrees if not subtree.is_closed]
        if self.subtrees:
            ledger.raise_lower_bound(min(subtree.lower_bound for subtree in self.subtrees))
        else:
            ledger.close()

    def _split(self) -> None:
        while len(self.subtrees) < self._ledger.cpus:
            giver = max(self.subtrees, key=lambda subtree: subtree.spare_share)
            if not giver.spare_share:
                return
            self.subtrees.append(giver.give_away())
            self._ledger.stats["splits"] += 1


def _explore(nodes: list[Node], upper_bound: int) -> int:
    """One slice of each search, side by side. Returns how many nodes that examined."""
    before = sum(int(node.nodes) for node in nodes)
    for node in nodes:
        node.upper_bound = upper_bound
    run_side_by_side(explore, nodes, tuning.BNB_SLICE_WORK)
    return sum(int(node.nodes) for node in nodes) - before
