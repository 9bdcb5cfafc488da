"""The disjoint-core phase (Davies and Bacchus, CP 2011): many cores from one hitting set.

After each core, give up its least weight and ask again, until there is a model. Starting from the
empty set, no weight is given up twice, so their sum is a lower bound.
"""

import math
import random
import time
from operator import itemgetter

import numpy as np

from corehit.base.clauses import Mask
from corehit.base.options import Options
from corehit.engines.ihs.abstraction import Abstraction
from corehit.reasoning.minimisation import Minimiser
from corehit.reasoning.sat_oracle import SatOracle


class Extractor:
    def __init__(self, oracle: SatOracle, abstraction: Abstraction, options: Options) -> None:
        self._oracle, self._ledger = oracle, oracle.ledger
        self._abstraction = abstraction
        self._goes_on = options.uses("disjoint_cores")
        self._random = random.Random(options.seed)
        self._unpaid: dict[int, int] = {}
        self._minimise = Minimiser(oracle, options, lambda literal: self._unpaid[-literal])

    def extract_disjoint_cores(self, seconds: float) -> None:
        nothing = np.zeros(len(self._ledger.problem.objective), np.bool_)
        self.refute(nothing, deadline=time.process_time() + seconds)

    def refute(
        self, hitting_set: Mask, deadline: float = math.inf, conflicts: int | None = None
    ) -> bool:
        """Try to pay for nothing outside the set. True if that gave new cores.

        It gives up at the first core past the deadline, or at a call that takes so many conflicts.
        """
        oracle, ledger = self._oracle, self._ledger
        ledger.stats["hitting_sets"] += 1
        oracle.sync()
        unpaid = list(self._abstraction.assumptions(hitting_set).items())
        self._random.shuffle(unpaid)
        unpaid.sort(key=itemgetter(1), reverse=True)  # Heavy literals first make heavy cores.
        self._unpaid = dict(unpaid)
        is_from_empty = not hitting_set.any() and not self._abstraction.clusters
        found = given_up = 0
        while (has_model := oracle.solve(list(self._unpaid), conflicts)) is False:
            core = self._minimise(oracle.core)
            if ledger.closed:
                return False
            is_new = oracle.share(core)
            ledger.stats["cores"] += is_new
            ledger.stats["disjoint_cores"] += is_new and found > 0
            found += is_new
            if not self._goes_on or time.process_time() > deadline:
                return found > 0
            given_up += self._give_up(core)
            if is_from_empty:
                ledger.raise_lower_bound(given_up)
            oracle.sync()
        if has_model:
            oracle.offer_model()
        return found > 0

    def _give_up(self, core: list[int]) -> int:
        weight = min(self._unpaid[-literal] for literal in core)
        for literal in core:
            self._unpaid[-literal] -= weight
            if self._unpaid[-literal] == 0:
                del self._unpaid[-literal]
                self._unpaid.update(self._abstraction.loosened(literal))
        return weight
