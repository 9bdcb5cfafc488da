"""Large neighbourhood search."""

from functools import partial

from corehit.base import tuning
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Lns(Engine):
    name = "lns"
    role = Role.IMPROVES
    techniques = ("neighbourhoods",)
    sub_solvers = ("oll", "ihs")

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.lns.search import search

        return partial(search, sub_solvers=sub_solvers)

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        if setting.focus == "proof" or setting.problem.clause_count > tuning.HUGE_CLAUSES:
            return None
        prior, start = (1.0, 1) if setting.focus == "solution" else (0.5, 10)
        return Entry(self.name, prior, start * setting.head_start)
