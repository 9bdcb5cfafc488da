"""Branch and bound with clause learning (MaxCDCL: Li, Xu, Coll, Manyà, Habet and He, CP 2021).

A conflict-driven search over the hard clauses, in which reaching the upper bound is a conflict
too. All that it learns holds in every solution cheaper than that bound, so it shares its units.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.base.options import Options
from corehit.cdcl import Cdcl
from corehit.cdcl.loading import add_clauses, attach_given
from corehit.cdcl.state import coded, decoded
from corehit.engines.bnb.learning.encoding import Encoding
from corehit.engines.bnb.learning.loop import learn_and_bound
from corehit.engines.bnb.learning.state import new_bound
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core
from corehit.ledger.problem import Problem

KERNELS = (add_clauses, attach_given, learn_and_bound)


def can_solve(problem: Problem) -> bool:
    return problem.total_weight < 1 << 62


class Learning:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self._ledger = ledger
        self._shared = 0
        self._shares_units = options.uses("hardening")
        encoding = Encoding.of(ledger.problem, ledger.upper_bound)
        if options.uses("at_most_ones"):
            encoding.count_groups()
        weights, clauses = encoding.weights, encoding.clauses
        objective = sorted(weights, key=lambda literal: -weights[literal])
        codes = coded(np.array(objective, np.int32))
        self._solver = Cdcl(encoding.variable_count, clauses)
        state = self.state = self._solver.state
        state.literals["weight"][codes] = [weights[literal] for literal in objective]
        units = state.trail[: state.status.trail_size]
        state.status.cost = encoding.constant + state.literals["weight"][units].sum()
        self._bound = new_bound(encoding.variable_count, codes)
        status = self._bound.status
        status.heaviest = max(weights.values(), default=0)
        status.threshold = 1 / ledger.upper_bound
        status.looks_ahead = options.uses("look_ahead")
        status.is_reactive = options.uses("reactive_look_ahead")
        self._order_decisions(clauses)

    def take_facts(self, clauses: list[list[int]]) -> None:
        self._solver.add_lemmas(Clauses.from_lists(clauses))

    def advance(self) -> None:
        ledger, status = self._ledger, self._bound.status
        status.upper_bound = ledger.upper_bound
        learn_and_bound.compiled(self.state, self._bound, tuning.BNB_SLICE_WORK)
        if status.has_improved:  # First, since all else assumes its cost.
            status.has_improved = False
            ledger.offer(self._bound.best)
        ledger.stats["bnb_conflicts"] = int(self.state.status.conflicts)
        if self.state.status.is_unsatisfiable:
            ledger.close()
        else:
            ledger.raise_lower_bound(int(status.lower_bound))
            if self._shares_units:
                self._share_units()

    def _order_decisions(self, clauses: Clauses) -> None:
        """Begin with the variables that occur most, at their values in the best model."""
        state, model = self.state, self._ledger.incumbent
        occurrences = np.bincount(np.abs(clauses.literals), minlength=len(state.variables))
        self._solver.activate(occurrences / (1.0 + len(clauses)))
        self._solver.prefer(-decoded(self._bound.objective))
        if model:
            state.variables["is_negative"][: len(model.assignment)] = ~model.assignment

    def _share_units(self) -> None:
        state, status = self.state, self.state.status
        end = int(state.levels[1].start if status.level else status.trail_size)
        start = max(self._shared, self._bound.status.propagated_size)
        for literal in decoded(state.trail[start:end]).tolist():
            if abs(literal) <= self._ledger.problem.variable_count:
                self._ledger.share(Core((literal,)))
        self._shared = end
