"""Large neighbourhood search."""

from functools import partial

from corehit.base import tuning
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Lns(Engine):
    name = "lns"
    role = Role.IMPROVES
    techniques = ("neighbourhoods",)
    is_random = True
    sub_solvers = ("oll", "ihs")

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.lns.search import search

        return partial(search, sub_solvers=sub_solvers)

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        if setting.focus == "proof" or setting.problem.clause_count > tuning.HUGE_CLAUSES:
            return None
        return Entry(self.name, 1.0 if setting.focus == "solution" else 0.4)
