"""Branch and bound."""

from typing import Any

from corehit.base import tuning
from corehit.base.options import Options
from corehit.jit.kernels import Kernel
from corehit.ledger.problem import Problem
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Bnb(Engine):
    name = "bnb"
    role = Role.REFUTES
    techniques = (
        *("backtracking", "learning", "look_ahead", "reactive_look_ahead", "failed_literals"),
        *("max_sat_resolution", "symmetry", "at_most_ones", "hardening", "splitting"),
    )
    starts_by_sat = False
    splits = True

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.bnb.search import search, warm_up

        warm_up()
        return search

    def kernels(self) -> tuple[Kernel[..., Any], ...]:
        from corehit.engines.bnb.search import KERNELS

        return KERNELS

    def companions(self, problem: Problem, options: Options) -> list[Entry]:
        """It prunes by the upper bound, and is slow to find one."""
        return [Entry("local", 0.8)]

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        problem = setting.problem
        if setting.focus == "solution" or problem.clause_count > tuning.BNB_MAX_CLAUSES:
            return None
        is_small = min(len(problem.objective), problem.boolean_count) <= tuning.BNB_SMALL_VARIABLES
        return Entry(self.name, (0.8 if is_small else 0.2) * setting.smallness)
