"""Model-improving (linear SAT-UNSAT) search."""

from corehit.base import tuning
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Lsu(Engine):
    name = "lsu"
    role = Role.IMPROVES
    techniques = ("varying_resolution", "replay")

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.lsu.search import search

        return search

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        if setting.focus == "proof" or setting.problem.clause_count > tuning.HUGE_CLAUSES:
            return None
        prior, start = (0.5, 2) if setting.focus == "solution" else (0.3, 25)
        return Entry(self.name, prior, start * setting.head_start)
