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
    starts_by_sat = False

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.local.search import search, warm_up

        warm_up()
        return search

    def kernels(self) -> tuple[Kernel[..., Any], ...]:
        from corehit.engines.local.search import KERNELS

        return KERNELS

    def hybrid_entry(self, setting: Setting) -> Entry:
        if setting.focus == "solution" or (setting.is_large and setting.focus != "proof"):
            return Entry(self.name, start=setting.head_start / 6, wait=0)
        return Entry(self.name, 0.5, setting.head_start, wait=3 * setting.head_start)
