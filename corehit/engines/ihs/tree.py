"""Hitting sets from our own LP-based branch and bound, which proves every leaf in integers.

Below the root its only cuts are cores. It looks for them at fractional points too.
"""

import math

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.ihs.branching import Brancher, fractional
from corehit.engines.ihs.deepening import Deepening
from corehit.engines.ihs.extraction import CoreExtractor
from corehit.engines.ihs.hitting_set_solver import HittingSetSolver
from corehit.engines.ihs.parallel import SubtreeThreads
from corehit.engines.ihs.resumption import SavedPaths
from corehit.engines.ihs.subtree import SharedState, StuckError, Subtree
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import Floats
from corehit.reasoning.linear_program import LinearProgram


class ExactTree(HittingSetSolver):
    def __init__(self, program: LinearProgram, cores: CoreExtractor, options: Options) -> None:
        super().__init__(program, cores, options)
        self._created = self._ledger.work
        self._brancher, self._paths = Brancher(program), SavedPaths(program.ledger.facts)
        self._deepening = Deepening(program.ledger, options)
        self._next_cut = 0.0 if options.uses("fractional_cores") else math.inf

    def _search(self, root: Relaxation | None) -> bool:
        program, ledger = self._program, self._ledger
        self._first_cost = ledger.upper_bound
        if root and len(root.values) == len(program.terms):
            program.compact(root.values)
        threads = SubtreeThreads(ledger, self._should_stop)
        shared = SharedState(
            self._options,
            self._created,
            self._brancher,
            self._paths,
            self._separate,
            threads.unlocked,
        )
        try:
            program.begin_search(self._deepening.begin())
            ledger.stats["deepening"] += program.has_target
            self._deepening.end(threads.search(Subtree(shared, program), program.target))
        except StuckError:
            return False
        finally:
            program.target = math.inf
            program.restrict()
            self._paths = SavedPaths([])  # A search that starts again has reason to choose anew.
            ledger.explored = 0.0
        return True

    def _separate(self, program: LinearProgram, values: Floats) -> bool:
        if program.add_broken_rows(values):
            return True
        if len(fractional(values if program.is_whole else values[: self._size])):
            return self._cut_off(values)
        cost = self._ledger.upper_bound
        self._try_candidate(program, values)
        # Not only by new cores: another subtree may have found the ones that cut this point off.
        return self._ledger.closed or self._ledger.upper_bound < cost or program.lacks_facts

    def _cut_off(self, values: Floats) -> bool:
        """Look for cores among the literals that are near 0 at a fractional point."""
        start = self._ledger.work
        if start < self._next_cut:
            return False
        found = self._cores.extract_briefly(values[: self._size] > tuning.CUT_MAX_VALUE)
        self._ledger.stats["fractional_cores"] += found
        spent = self._ledger.work - start
        self._next_cut = start + spent / (
            tuning.CUT_SHARE_AFTER_SUCCESS if found else tuning.CUT_SHARE_AFTER_FAILURE
        )
        return found or self._ledger.closed

    def _should_stop(self) -> bool:
        ledger = self._ledger
        ledger.sync()
        if ledger.upper_bound < self._first_cost:
            self._schedule_restart()
        is_late = ledger.work > self._deadline and ledger.explored < tuning.NO_RESTART_SHARE
        return ledger.closed or is_late or self._deepening.is_over()
