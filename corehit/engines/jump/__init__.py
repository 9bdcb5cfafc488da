"""Local search on rows and integers."""

from typing import Any

from corehit.base import tuning
from corehit.jit.kernels import Kernel
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Jump(Engine):
    name = "jump"
    role = Role.IMPROVES
    techniques = ("annealing", "swaps")
    takes_constraints = True
    trial_factor = tuning.KERNEL_TRIAL_FACTOR
    is_random = True
    starts_by_sat = False

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.jump.search import search, warm_up

        warm_up()
        return search

    def kernels(self) -> tuple[Kernel[..., Any], ...]:
        from corehit.engines.jump.steps import take_steps

        return (take_steps,)

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        if not (setting.problem.constraints and setting.problem.is_linear):
            return None
        if not setting.problem.suits_rows:
            return Entry(self.name, 0.3)
        return Entry(self.name, 2.0, leads=not setting.has_few_entries)
