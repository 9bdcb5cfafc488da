"""Branch and bound over the relaxation, depth first, with an exact proof at every leaf.

A node is closed only by integer arithmetic on HiGHS's duals, against the ledger's latest upper
bound. A whole point goes to the SAT solver, which makes it a model or cuts it off with cores.

Closing a subtree gives a nogood: the decisions above it rule its own out (Lecoutre, Saïs, Tabary
and Vidal, IJCAI 2007). The costly ones are shared, and lead a later search back to the same place.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from corehit.clauses import Indices
from corehit.engines.ihs.branching import Branch, Brancher, fractional
from corehit.engines.ihs.duals import DualBound, proves_empty
from corehit.engines.program import Program
from corehit.options import Options
from corehit.oracles.highs import Relaxation
from corehit.oracles.rows import Floats
from corehit.search.messages import Fact, Nogood

WORTH_SHARING, SHARE_OF_RUN = 0.04, 0.005
"""A subtree that took so many seconds, and this share of the engine's time, gives a nogood. Less
loses less in a crash, and fills the checkpoint and every LP sooner."""


class StuckError(Exception):
    """Floating point is too coarse here to close a node or to branch on it."""


@dataclass
class _Node:
    path: tuple[int, ...]
    """The decisions above it whose other branch is still open, as terms."""
    assumed: Indices
    """Those, and all that follows from them, as signed columns."""
    size: float
    """The share of the whole search that it is thought to hold."""
    opened: float
    branch: Branch | None = None
    """The last step to it, until the brancher has heard what that gained."""


class Tree:
    def __init__(self, program: Program, options: Options) -> None:
        self._program, self._ledger = program, program.ledger
        self._fixes = options.uses("reduced_cost_fixing")
        self._shares = options.uses("nogoods")
        self._start = time.process_time()
        self._brancher = Brancher(program)
        self._way_back = _way_back(self._ledger.facts)

    def search(self, separate: Callable[[Floats], bool], should_stop: Callable[[], bool]) -> None:
        """`separate` sees each point, and says if it has added a row or found a better model."""
        ledger = self._ledger
        nodes = [_Node((), np.zeros(0, np.int64), 1.0, time.process_time())]
        try:
            while nodes and not should_stop():
                relaxation = self._bound(nodes[-1])
                if relaxation is None:
                    self._close(nodes)
                elif relaxation.is_optimal and not separate(relaxation.values):
                    nodes.append(self._split(nodes[-1], relaxation))
        finally:
            self._program.restrict()
            self._way_back, ledger.explored = [], 0.0
        if not nodes:
            ledger.close()

    def _bound(self, node: _Node) -> Relaxation | None:
        """None if no cheaper solution is left in it."""
        ledger, program = self._ledger, self._program
        program.add_facts(lazily=True)
        if ledger.closed or not program.restrict(node.assumed):
            return None
        branch, node.branch = node.branch, None
        for cutoff in (program.cutoff, np.inf):  # Stopping early can leave the proof just short.
            relaxation = program.highs.relax(cutoff)
            if branch:
                self._brancher.hear(branch, relaxation)
                branch = None
            if relaxation is None:
                if proves_empty(program):
                    return None
                continue
            bound = DualBound(program, relaxation.duals)
            if bound.value >= ledger.upper_bound:
                return None
            if not relaxation.is_cut_off:
                if not node.path:
                    ledger.raise_lower_bound(bound.value)
                if self._fixes:
                    node.assumed = np.append(node.assumed, bound.fixed_columns())
                return relaxation
        raise StuckError

    def _split(self, node: _Node, relaxation: Relaxation) -> _Node:
        program = self._program
        if column := self._step_back(node):
            size, branch = node.size / 2, None
        elif len(fractional(relaxation.values)):
            branch, node.branch, share = self._brancher.choose(relaxation, node.assumed)
            column, size = branch.column, node.size * share
        else:
            raise StuckError
        self._ledger.stats["branchings"] += 1
        node.size -= size
        path = (*node.path, program.term(column))
        return _Node(path, np.append(node.assumed, column), size, time.process_time(), branch)

    def _step_back(self, node: _Node) -> int:
        """The next decision on the way to where an earlier search stopped, or 0."""
        while self._way_back:
            column = self._program.column(self._way_back.pop())
            if column and self._program.is_free(column):
                return column
        return 0

    def _close(self, nodes: list[_Node]) -> None:
        ledger, node = self._ledger, nodes.pop()
        ledger.explored += node.size
        self._way_back = []
        if not nodes:
            return
        parent = nodes[-1]
        parent.assumed = np.append(parent.assumed, -self._program.column(node.path[-1]))
        now = time.process_time()
        is_costly = now - node.opened >= WORTH_SHARING + SHARE_OF_RUN * (now - self._start)
        if self._shares and (is_costly or not parent.path):
            ledger.stats["nogoods"] += ledger.share(Nogood(tuple(-term for term in node.path)))


def _way_back(facts: list[Fact]) -> list[int]:
    """The decisions above the last subtree that was closed, from the deepest to the first."""
    last = next((fact for fact in reversed(facts) if isinstance(fact, Nogood)), None)
    return [-term for term in last.terms[-2::-1]] if last else []
