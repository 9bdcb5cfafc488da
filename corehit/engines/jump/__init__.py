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
        problem = setting.problem
        if setting.follows_all_different:
            return None
        if problem.suits_rows:
            return Entry(self.name, 2.0, leads=not setting.has_few_entries)
        if problem.constraints:
            return Entry(self.name, 0.3) if problem.is_linear else None
        # Flips seldom cross the encoding of a count, which is most of such a formula.
        is_mostly_counts = setting.is_large and problem.encoding_count and problem.is_nearly_linear
        if setting.focus == "proof" or not is_mostly_counts:
            return None
        set_up = tuning.JUMP_SET_UP_SECONDS_PER_CLAUSE * problem.clause_count
        return Entry(self.name, 3.0, set_up=set_up)
