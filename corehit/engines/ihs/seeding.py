"""Seeding (Davies and Bacchus, SAT 2013): clauses that the hitting sets obey from the start.

Every solution satisfies them, so they are rows like any core, and need not be found one by one.
Those over the objective always pay. The rest of the formula pays only if its relaxation is tight,
as that of a choice among values is and that of a circuit is not. Where in doubt, a trial decides.
"""

import math

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Mask
from corehit.base.options import Options
from corehit.engines.ihs.relaxation import HittingSetRelaxation
from corehit.reasoning.linear_program import LinearProgram
from corehit.reasoning.probing import probe
from corehit.reasoning.sat_oracle import SatOracle


class Seeding:
    def __init__(
        self, oracle: SatOracle, relaxation: HittingSetRelaxation, options: Options
    ) -> None:
        self._oracle, self._ledger = oracle, oracle.ledger
        self._relaxation, self._options = relaxation, options
        self._trial_at = math.inf

    def seed(self) -> None:
        oracle, problem = self._oracle, self._ledger.problem
        oracle.sync()
        clauses = problem.linear_clauses
        if not problem.suits_whole_lp:
            clauses = clauses.select(self._is_over_objective(clauses))
            clauses = clauses.select(np.arange(len(clauses)) < tuning.MAX_SEEDS)
            if problem.clause_count <= tuning.LINEAR_MAX_CLAUSES:
                self._trial_at = tuning.WHOLE_LP_WORK_PER_CLAUSE * problem.clause_count
        graph = probe(oracle, problem.objective.tolist())
        pairs = [(one, other) for one, others in graph.items() for other in others if one < other]
        self._relaxation.program.add_linear(problem.linear_form[1])
        self._relaxation.seed(
            Clauses.join([clauses, Clauses.from_lists(pairs)]), problem.suits_whole_lp
        )

    def is_trial_due(self, is_stalled: bool) -> bool:
        has_trial = self._trial_at < math.inf and self._options.uses("whole_formula")
        return has_trial and (is_stalled or self._ledger.work >= self._trial_at)

    def try_whole_formula(self) -> None:
        ledger, clauses = self._ledger, self._ledger.problem.linear_clauses
        self._trial_at = math.inf
        trial = LinearProgram(ledger, self._options)
        trial.add_rows(trial.rows_of(clauses))
        needed = max(
            tuning.WHOLE_LP_LOWER_BOUND_SHARE * ledger.lower_bound,
            tuning.WHOLE_LP_UPPER_BOUND_SHARE * ledger.upper_bound,
        )
        if (
            relaxation := trial.relax(steps=tuning.WHOLE_LP_STEPS)
        ) and relaxation.cost * trial.unit > needed:
            ledger.stats["whole_formula"] += 1
            self._relaxation.seed(clauses.select(~self._is_over_objective(clauses)), True)

    def _is_over_objective(self, clauses: Clauses) -> Mask:
        problem = self._ledger.problem
        is_other = np.ones(2 * problem.variable_count + 1, np.bool_)
        is_other[problem.objective] = is_other[-problem.objective] = False
        return ~clauses.satisfied(is_other)
