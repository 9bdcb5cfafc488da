"""Branch and bound with clause learning (MaxCDCL: Li, Xu, Coll, Manyà, Habet and He, CP 2021).

A conflict-driven search over the hard clauses, in which reaching the upper bound is a conflict
too. All that it learns holds in every solution cheaper than that bound, so it shares its units.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Literals
from corehit.base.options import Options
from corehit.engines.bnb.learning.encoding import Encoding
from corehit.engines.bnb.learning.loop import add_clauses, learn_and_bound
from corehit.engines.bnb.learning.state import HEADER, Numbers, new_state
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core
from corehit.ledger.problem import Problem

KERNELS = (add_clauses, learn_and_bound)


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
        codes = _coded(np.array(objective, np.int32))
        size = len(clauses.literals) + HEADER * len(clauses)
        state = self.state = new_state(encoding.variable_count, codes, size)
        state.literals["weight"][codes] = [weights[literal] for literal in objective]
        status = state.status
        status.cost = encoding.constant
        status.heaviest = max(weights.values(), default=0)
        status.threshold = 1 / ledger.upper_bound
        status.looks_ahead = options.uses("look_ahead")
        status.is_reactive = options.uses("reactive_look_ahead")
        self._order_decisions(clauses)
        add_clauses.compiled(state, _coded(clauses.literals), clauses.starts, True)

    def take_facts(self, clauses: list[list[int]]) -> None:
        facts, tautologies = Clauses.from_lists(clauses).tidy()
        facts = facts.select(~tautologies)
        add_clauses.compiled(self.state, _coded(facts.literals), facts.starts, False)

    def advance(self) -> None:
        ledger, status = self._ledger, self.state.status
        status.upper_bound = ledger.upper_bound
        learn_and_bound.compiled(self.state, tuning.BNB_SLICE_WORK)
        if status.has_improved:  # First, since all else assumes its cost.
            status.has_improved = False
            ledger.offer(self.state.best)
        ledger.stats["bnb_conflicts"] = int(status.conflicts)
        if status.is_closed:
            ledger.close()
        else:
            ledger.raise_lower_bound(int(status.lower_bound))
            if self._shares_units:
                self._share_units()

    def _order_decisions(self, clauses: Clauses) -> None:
        """Begin with the variables that occur most, at their values in the best model."""
        state, model = self.state, self._ledger.incumbent
        occurrences = np.bincount(np.abs(clauses.literals), minlength=len(state.variables))
        order = np.argsort(-occurrences[1:], kind="stable") + 1
        state.variables["activity"][:] = occurrences / (1.0 + len(clauses))
        state.variables["heap_place"][order] = np.arange(len(order)) + 1
        state.heap[1 : len(order) + 1] = order
        state.status.heap_size = len(order)
        state.variables["is_negative"][:] = True
        state.variables["is_negative"][state.objective // 2] = state.objective & 1 == 0
        if model:
            state.variables["is_negative"][: len(model.assignment)] = ~model.assignment

    def _share_units(self) -> None:
        state, status = self.state, self.state.status
        end = int(state.levels[1].start if status.level else status.trail_size)
        for code in state.trail[max(self._shared, status.propagated_size) : end].tolist():
            if code // 2 <= self._ledger.problem.variable_count:
                self._ledger.share(Core((-(code // 2) if code & 1 else code // 2,)))
        self._shared = end


def _coded(literals: Literals) -> Numbers:
    codes: Numbers = np.abs(literals).astype(np.uint32) * 2 + (literals < 0)
    return codes
