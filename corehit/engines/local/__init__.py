"""Stochastic local search."""

from typing import Any

from corehit.jit.kernels import Kernel
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Local(Engine):
    name = "local"
    role = Role.IMPROVES
    starts_by_sat = waits_for_solution = False

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.local.search import search, warm_up

        warm_up()
        return search

    def kernels(self) -> tuple[Kernel[..., Any], ...]:
        from corehit.engines.local.search import KERNELS

        return KERNELS

    def hybrid_entry(self, setting: Setting) -> Entry:
        if setting.focus == "solution":
            return Entry(self.name, start=setting.head_start / 2)
        return Entry(self.name, 0.5, setting.head_start)
