"""Maximum-weight clique search."""

from typing import Any

from corehit.base import tuning
from corehit.engines.clique.conflicts import is_conflict_graph
from corehit.jit.kernels import Kernel
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Clique(Engine):
    name = "clique"
    role = Role.REFUTES
    techniques = ("splitting",)
    trial_factor = tuning.KERNEL_TRIAL_FACTOR
    starts_by_sat = False
    splits = True

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.clique.search import search
        from corehit.reasoning.max_clique import warm_up

        warm_up()
        return search

    def kernels(self) -> tuple[Kernel[..., Any], ...]:
        from corehit.reasoning.max_clique import explore

        return (explore,)

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        problem = setting.problem
        is_dense = len(problem.hard) >= tuning.CLIQUE_MIN_DENSITY * len(problem.objective) ** 2 / 2
        if not (is_dense and is_conflict_graph(problem)):
            return None
        return Entry(self.name, 2.0)
