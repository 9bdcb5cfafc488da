"""Branch and bound over the relaxation, depth first, with an exact proof at every leaf.

A node is closed only by integer arithmetic on the duals, against the ledger's latest upper
bound. An integral point goes to the SAT solver, which makes it a model or cuts it off with cores.

Closing a node gives a nogood: the decisions above it rule its own out (Lecoutre, Saïs, Tabary and
Vidal, IJCAI 2007). The costly ones are shared, and lead a later search back to the same place.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.base.options import Options
from corehit.engines.ihs.branching import Branch, Brancher, fractional
from corehit.engines.ihs.enumeration import Enumeration
from corehit.engines.ihs.resumption import SavedPaths
from corehit.engines.ihs.subsets import cheapest_set
from corehit.ledger.messages import Nogood
from corehit.oracles import simplex
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import NO_INDICES, Floats
from corehit.reasoning.duals import DualBound, is_infeasible
from corehit.reasoning.linear_program import LinearProgram


class StuckError(Exception):
    """Floating point is too coarse here to close a node or to branch on it."""


@dataclass(frozen=True)
class SharedState:
    """What all the subtrees of one search have in common."""

    options: Options
    start: int
    """The ledger's work when the engine made its tree."""
    brancher: Brancher
    paths: SavedPaths
    separate: Callable[[LinearProgram, Floats], bool]
    """Sees each point, and says if it has added a row or found a better model."""
    unlocked: Callable[[], AbstractContextManager[None]]
    """Lets other subtrees go on meanwhile, so the ledger may change."""


@dataclass
class _Node:
    opened: int
    """The ledger's work when it was made."""
    path: tuple[int, ...] = ()
    """The decisions above it whose other branch was still open, as terms."""
    assumed: Indices = field(default_factory=NO_INDICES.copy)
    """Those, and all that follows from them, as signed columns."""
    size: float = 1.0
    """The share of the whole search that it is thought to hold."""
    lower_bound: int = 0
    tableau: simplex.Tableau | None = None
    """Its own last one, or its parent's. Without one, it goes to HiGHS."""
    branch: Branch | None = None
    """The last step to it, until its pseudocost has been updated."""


class Subtree:
    def __init__(
        self, shared: SharedState, program: LinearProgram, root: _Node | None = None
    ) -> None:
        self._shared, self._program, self._ledger = shared, program, program.ledger
        self._nodes = [root or _Node(self._ledger.work)]
        self._failed_tableaux = 0

    @property
    def is_closed(self) -> bool:
        return not self._nodes

    @property
    def lower_bound(self) -> int:
        return self._nodes[0].lower_bound

    def step(self) -> None:
        """Close the deepest node, branch on it, or cut off its point."""
        node = self._nodes[-1]
        self._ledger.work += tuning.NODE_WORK
        relaxation = self._bound(node)
        if relaxation is None:
            self._close()
        elif relaxation.is_optimal and not self._shared.separate(self._program, relaxation.values):
            self._nodes.append(self._branch(node, relaxation))
            self._forget_far_tableaux()

    def give_away(self) -> Subtree | None:
        """The side of its root that it has yet to take. It keeps the other."""
        if len(self._nodes) < 2 or self._ledger.work - self._nodes[1].opened < tuning.SPLIT_WORK:
            return None
        root, other = self._nodes[0], -self._nodes[1].path[-1]
        assumed = np.append(root.assumed, self._program.column(other))
        root = replace(root, path=(*root.path, other), assumed=assumed)
        part = Subtree(self._shared, self._program.copy(), root)
        del self._nodes[0]  # Only now: the copy can run out of memory.
        return part

    def _bound(self, node: _Node) -> Relaxation | None:
        """None if it has no solution below the program's limit."""
        ledger, program = self._ledger, self._program
        program.add_facts(lazily=True)
        if ledger.closed or not program.restrict(node.assumed):
            return None
        for relaxation in self._relaxations(node):
            if node.branch:
                self._shared.brancher.update(node.branch, relaxation)
                node.branch = None
            if relaxation is None:
                if is_infeasible(program, len(node.path)):
                    return None
                continue
            bound = DualBound(program, relaxation.duals)
            bound.justify(len(node.path))
            if bound.value >= program.limit:
                return None
            if relaxation.is_cut_off or (node.tableau and not bound.confirms(relaxation)):
                continue
            node.lower_bound = max(node.lower_bound, bound.value)
            if self._shared.options.uses("reduced_cost_fixing"):
                node.assumed = np.append(node.assumed, bound.fixed_columns())
            if self._may_enumerate() and (enumeration := Enumeration(program, bound)).is_short:
                point = enumeration.cheapest_point()
                return None if point is None else replace(relaxation, values=point)
            return relaxation
        raise StuckError

    def _may_enumerate(self) -> bool:
        problem = self._ledger.problem
        is_small = len(problem.rows) + problem.clause_count <= tuning.ENUMERATION_MAX_ROWS
        is_wanted = problem.suits_rows and self._shared.options.uses("enumeration")
        return is_small and is_wanted and not problem.lost_bits and cheapest_set.is_ready

    def _relaxations(self, node: _Node) -> Iterator[Relaxation | None]:
        """By ever slower and surer means."""
        program = self._program
        is_new = node.tableau is None and self._is_worth_a_tableau(node)
        if start := simplex.BLANK if is_new else node.tableau:
            self._ledger.stats["tableaux"] += 1
            relaxation, node.tableau = self._relax(start, program.cutoff)
            yield relaxation
            node.tableau = None
            self._failed_tableaux += is_new
        for cutoff in (program.cutoff, np.inf):  # Stopping early can leave the proof just short.
            yield self._relax(None, cutoff)[0]

    def _is_worth_a_tableau(self, node: _Node) -> bool:
        now, failures = self._ledger.work, self._failed_tableaux
        is_due = now - node.opened >= tuning.NEW_TABLEAU_WORK * 2**failures or not (
            node.path or failures
        )
        if not (
            is_due and self._shared.options.uses("tableau") and simplex.suits(self._program.lp)
        ):
            return False
        # Whether this process has loaded the kernel must not change the search.
        is_worth_loading = now - self._shared.start >= tuning.LOAD_TABLEAU_WORK
        return is_worth_loading and simplex.solve.is_ready

    def _forget_far_tableaux(self) -> None:
        held = 0
        for node in reversed(self._nodes):
            held += node.tableau.cells.nbytes if node.tableau else 0
            if held > tuning.SUBTREE_TABLEAU_BYTES:
                node.tableau = None

    def _branch(self, node: _Node, relaxation: Relaxation) -> _Node:
        program = self._program

        def strong_branch(column: int, steps: int) -> Relaxation | None:
            program.restrict(np.append(node.assumed, column))
            return self._relax(node.tableau, program.cutoff, steps)[0]

        if column := self._shared.paths.next_decision(program):
            size, branch = node.size / 2, None
        elif len(fractional(relaxation.values)):
            branch, node.branch, share = self._shared.brancher.choose(relaxation, strong_branch)
            column, size = branch.column, node.size * share
        else:
            raise StuckError
        self._ledger.stats["branchings"] += 1
        node.size -= size
        path = (*node.path, program.term(column))
        assumed = np.append(node.assumed, column)
        return _Node(self._ledger.work, path, assumed, size, node.lower_bound, node.tableau, branch)

    def _close(self) -> None:
        ledger, node = self._ledger, self._nodes.pop()
        self._program.close_node(node.path)
        if self._nodes:
            parent = self._nodes[-1]
            parent.assumed = np.append(parent.assumed, -self._program.column(node.path[-1]))
        if self._program.has_target:
            return
        ledger.explored += node.size
        now = self._ledger.work
        is_costly = now - node.opened >= tuning.NOGOOD_WORK + tuning.NOGOOD_SHARE * (
            now - self._shared.start
        )
        if (
            node.path
            and (is_costly or len(node.path) == 1)
            and self._shared.options.uses("nogoods")
        ):
            ledger.stats["nogoods"] += ledger.share(Nogood(tuple(-term for term in node.path)))

    def _relax(
        self, start: simplex.Tableau | None, cutoff: float, steps: int = tuning.LP_MAX_STEPS
    ) -> tuple[Relaxation | None, simplex.Tableau | None]:
        program, tableau = self._program, None
        relaxation: Relaxation | None
        with self._shared.unlocked():
            if start:
                relaxation, tableau = simplex.relax(start, program.lp, cutoff, steps)
            else:
                relaxation = program.highs.relax(cutoff, steps)
        self._ledger.work += relaxation.work if relaxation else 0
        program.charge()
        return relaxation, tableau
