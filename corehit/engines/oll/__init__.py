"""Core-guided search."""

from corehit.base import tuning
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting, Variant


class Oll(Engine):
    name = "oll"
    role = Role.BOUNDS
    techniques = (
        "stratification",
        "weight_aware_cores",
        "hardening",
        "moving_on",
        "at_most_ones",
        "replay",
        "minimisation",
    )
    variants = (
        Variant("cadical"),
        Variant("glucose", ("stratification", "replay")),
        Variant("cadical", ("weight_aware_cores", "at_most_ones", "replay")),
        Variant("glucose", ("minimisation", "replay")),
    )
    takes_constraints = True
    certifies = True
    starts_in_process = True

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.oll.search import search

        return search

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        if setting.follows_all_different:
            return Entry(self.name, 0.4)
        if setting.problem.suits_rows and not setting.has_few_entries:
            return None if setting.is_wide else Entry(self.name, 0.4)
        if setting.focus == "proof" or (setting.focus == "balanced" and not setting.is_large):
            return Entry(self.name, leads=True)
        if setting.problem.clause_count > tuning.HUGE_CLAUSES:
            return Entry(self.name, 0.6)
        return Entry(
            self.name, 1.0 if setting.has_cheap_count or len(setting.problem.rows) else 2.0
        )
