"""The interface to a solver of the minimum-cost hitting set problem.

Each hitting set that it finds on the way, if cheaper than the incumbent, goes to core extraction.
That either turns it into a solution or cuts it off. After such news the solver runs on for a while
and then returns, since its first decisions were made without it.
"""

from abc import ABC, abstractmethod

import numpy as np

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.ihs.extraction import CoreExtractor
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import Floats
from corehit.reasoning.linear_program import LinearProgram


class HittingSetSolver(ABC):
    def __init__(self, program: LinearProgram, cores: CoreExtractor, options: Options) -> None:
        self._program, self._cores, self._options = program, cores, options
        self._ledger = program.ledger
        self._size = len(program.ledger.problem.objective)

    def find_minimum_cost_hitting_set(self, root: Relaxation | None, deadline: float) -> bool:
        """False if this solver can get no further. It may return once the work is past that."""
        self._start, self._deadline = self._ledger.work, deadline
        return self._search(root)

    @abstractmethod
    def _search(self, root: Relaxation | None) -> bool: ...

    def _try_candidate(self, program: LinearProgram, values: Floats) -> None:
        ledger = self._ledger
        is_cheaper = program.cost(values) < ledger.upper_bound and not ledger.closed
        point = np.concatenate([np.round(values[: self._size]), values[self._size :]])
        if is_cheaper and self._cores.extract_at(program, point):
            self._schedule_restart()

    def _schedule_restart(self) -> None:
        self._deadline = min(
            self._deadline, 2 * self._ledger.work - self._start + tuning.RESTART_GRACE_WORK
        )
