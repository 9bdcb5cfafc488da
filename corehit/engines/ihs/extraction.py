"""Core extraction: many cores from one hitting set (Davies and Bacchus, CP 2011).

After each core, take its least weight off its literals and ask again, until there is a model. That
is weight-aware core extraction. From the empty hitting set it is the disjoint-core phase: no weight
is taken twice, so the sum is a lower bound.
"""

import math
import random
from operator import itemgetter

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Mask
from corehit.base.options import Options
from corehit.engines.ihs.abstraction import Abstraction
from corehit.engines.ihs.branching import ZERO, fractional
from corehit.ledger.messages import is_literal
from corehit.oracles.rows import Floats
from corehit.reasoning.linear_program import LinearProgram
from corehit.reasoning.minimisation import Minimiser
from corehit.reasoning.sat_oracle import SatOracle

HittingSet = Mask
"""Which objective literals may be true."""


class CoreExtractor:
    def __init__(self, oracle: SatOracle, abstraction: Abstraction, options: Options) -> None:
        self._oracle, self._ledger = oracle, oracle.ledger
        self._abstraction = abstraction
        self._goes_on = options.uses("disjoint_cores")
        self._random = random.Random(options.seed)
        self._weights: dict[int, int] = {}
        self._minimise = Minimiser(oracle, options, lambda literal: self._weights[-literal])

    def disjoint_core_phase(self) -> None:
        """It is cut short where the seeded clauses will say most of what these cores do."""
        problem = self._ledger.problem
        work = tuning.FIRST_CORES_WORK if problem.suits_whole_lp else math.inf
        self.extract(np.zeros(len(problem.objective), np.bool_), self._ledger.work + work)

    def extract_at(self, program: LinearProgram, values: Floats) -> bool:
        """From the support of a point. Beside the whole formula, it also guides the oracle."""
        oracle, ledger, size = self._oracle, self._ledger, len(self._ledger.problem.objective)
        hitting_set = values[:size] > ZERO
        if not program.is_whole:
            return self.extract(hitting_set)
        terms = zip(program.terms, (values > 0.5).tolist(), strict=False)
        literals = [term if is_true else -term for term, is_true in terms if is_literal(term)]
        choices, cost = literals[size:], program.cost(values)
        oracle.solver.prefer(choices + (-ledger.problem.objective).tolist())
        ledger.work += 10 * len(literals)
        if choices and not len(fractional(values[size:])):
            if oracle.solve(choices, tuning.CUT_CONFLICTS):  # It fills in encodings and costs.
                oracle.offer_model()
            if ledger.closed or ledger.upper_bound <= cost:
                return False
        if len(fractional(values)):
            return self.extract_briefly(hitting_set)
        if choices and oracle.solve(literals, tuning.CUT_CONFLICTS) is False:
            return not ledger.closed and oracle.share_core()
        return self.extract(hitting_set)

    def extract_briefly(self, hitting_set: HittingSet) -> bool:
        """For a set that is only worth trying if it is nearly a solution."""
        return self.extract(
            hitting_set, self._ledger.work + tuning.BRIEF_EXTRACTION_WORK, tuning.CUT_CONFLICTS
        )

    def extract(
        self, hitting_set: HittingSet, deadline: float = math.inf, conflicts: int | None = None
    ) -> bool:
        """Try to satisfy every soft clause outside the set. True if that gave new cores.

        It gives up at the first core once `ledger.work` is past the deadline, or at a call that
        takes so many conflicts.
        """
        oracle, ledger = self._oracle, self._ledger
        ledger.stats["hitting_sets"] += 1
        oracle.sync()
        assumptions = list(self._abstraction.assumptions(hitting_set).items())
        self._random.shuffle(assumptions)
        assumptions.sort(key=itemgetter(1), reverse=True)  # Heavy literals first make heavy cores.
        self._weights = dict(assumptions)
        is_from_empty = not hitting_set.any() and not self._abstraction.clusters
        found = lower_bound = 0
        while (has_model := self._solve(conflicts)) is False:
            core = self._minimise()
            if ledger.closed:
                return False
            is_new = oracle.share_core()
            ledger.stats["cores"] += is_new
            ledger.stats["disjoint_cores"] += is_new and found > 0
            found += is_new
            if not self._goes_on or ledger.work > deadline:
                return found > 0
            lower_bound += self._subtract_least_weight(core)
            if is_from_empty:
                ledger.raise_lower_bound(lower_bound)
            oracle.sync()
        if has_model:
            oracle.offer_model()
        return found > 0

    def _solve(self, conflicts: int | None) -> bool | None:
        if conflicts:
            return self._oracle.solve(list(self._weights), conflicts)
        slices = self._oracle.decide(list(self._weights))
        try:
            while True:  # HiGHS's callbacks and the tree's threads call this, and cannot pause.
                next(slices)
        except StopIteration as end:
            return bool(end.value)

    def _subtract_least_weight(self, core: list[int]) -> int:
        weight = min(self._weights[-literal] for literal in core)
        for literal in core:
            self._weights[-literal] -= weight
            if self._weights[-literal] == 0:
                del self._weights[-literal]
                self._weights.update(self._abstraction.loosened(literal))
        return weight
