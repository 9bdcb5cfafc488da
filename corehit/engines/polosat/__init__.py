"""SAT-based local search."""

from typing import Any

from corehit.base import tuning
from corehit.jit.kernels import Kernel
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Polosat(Engine):
    name = "polosat"
    role = Role.IMPROVES
    techniques = ("local_repair", "bit_by_bit", "random_flips", "windows")
    trial_factor = tuning.KERNEL_TRIAL_FACTOR
    is_random = True
    starts_by_sat = False

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.polosat.search import search, warm_up

        warm_up()
        return search

    def kernels(self) -> tuple[Kernel[..., Any], ...]:
        from corehit.engines.polosat.search import KERNELS

        return KERNELS

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        """It leads on a large formula, since it has a model before PySAT has the clauses."""
        if setting.focus == "proof":
            return None
        if setting.is_large or setting.focus == "solution":
            return Entry(self.name, 2.0, leads=True)
        problem = setting.problem
        has_helpers = problem.variable_count > tuning.MANY_VARIABLES * len(problem.objective)
        return Entry(self.name, 1.5 if has_helpers else 0.5)
