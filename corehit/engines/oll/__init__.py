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
        clauses, wait = setting.problem.clause_count, 2 * setting.head_start
        if setting.focus == "solution":  # A round of cores is slow, but can give the best solution.
            return Entry(self.name, 1.0, wait, tuning.OLL_SET_UP_SECONDS_PER_CLAUSE * clauses, wait)
        if setting.focus == "proof" or not setting.is_large:
            return Entry(self.name)
        return Entry(self.name, start=setting.head_start * clauses / tuning.HUGE_CLAUSES, wait=wait)
