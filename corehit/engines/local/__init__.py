"""Stochastic local search."""

from typing import Any

from corehit.base import tuning
from corehit.jit.kernels import Kernel
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Local(Engine):
    name = "local"
    role = Role.IMPROVES
    techniques = ("fresh_starts",)
    trial_factor = tuning.KERNEL_TRIAL_FACTOR
    is_random = True
    starts_by_sat = False

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.local.search import search, warm_up

        warm_up()
        return search

    def kernels(self) -> tuple[Kernel[..., Any], ...]:
        from corehit.engines.local.search import KERNELS

        return KERNELS

    def hybrid_entry(self, setting: Setting) -> Entry:
        return Entry(self.name, 1.0 if setting.is_large or setting.focus == "solution" else 0.8)
