"""Lazy clause generation."""

from typing import Any

from corehit.base import tuning
from corehit.jit.kernels import Kernel
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class LazyClauseGeneration(Engine):
    name = "lcg"
    role = Role.REFUTES
    techniques = (
        "lazy_explanations",
        "reactive_propagators",
        "edge_finding",
        "energy",
        "hall_sets",
        "bound_probing",
        "neighbourhoods",
    )
    trial_factor = tuning.KERNEL_TRIAL_FACTOR
    takes_constraints = True
    is_random = True
    starts_by_sat = False

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.lcg.search import search, warm_up

        warm_up()
        return search

    def kernels(self) -> tuple[Kernel[..., Any], ...]:
        from corehit.cdcl.lcg import KERNELS

        return KERNELS

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        constraints = setting.problem.constraints
        if setting.follows_all_different:
            return Entry(self.name, 4.0, leads=True)
        if setting.problem.suits_rows:
            return Entry(self.name, 1.0 if len(constraints.domains) else 0.3)
        if len(constraints.domains):
            return Entry(self.name, 4.0, leads=True)
        return Entry(self.name, 0.5) if constraints else None
