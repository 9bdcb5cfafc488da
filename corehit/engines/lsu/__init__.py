"""Model-improving (linear SAT-UNSAT) search."""

from corehit.base import tuning
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting, Variant


class Lsu(Engine):
    name = "lsu"
    role = Role.REFUTES
    techniques = ("varying_resolution", "replay")
    variants = (Variant("cadical"), Variant("glucose", ("replay", "varying_resolution")))

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.lsu.search import search

        return search

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        if setting.focus == "proof" or setting.problem.clause_count > tuning.HUGE_CLAUSES:
            return None
        if setting.has_cheap_count:
            return Entry(self.name, 5.0 if setting.is_large else 0.5)
        return Entry(self.name, 0.5 if setting.focus == "solution" else 0.25)
