"""Core-guided search."""

from corehit.base import tuning
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Oll(Engine):
    name = "oll"
    role = Role.BOUNDS
    techniques = (
        "stratification",
        "weight_aware_cores",
        "hardening",
        "at_most_ones",
        "replay",
        "minimisation",
    )
    starts_in_process = True

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.oll.search import search

        return search

    def hybrid_entry(self, setting: Setting) -> Entry:
        if setting.focus != "solution":
            is_second = setting.is_large and setting.focus != "proof"
            return Entry(
                self.name, start=is_second * setting.head_start / 10, wait=2 * setting.head_start
            )
        # A round of cores is slow, but can give the best solution.
        set_up = tuning.OLL_SET_UP_SECONDS_PER_CLAUSE * setting.problem.clause_count
        return Entry(self.name, 1.0, 2 * setting.head_start, set_up, 2 * setting.head_start)
