"""The whole problem as one integer program."""

from corehit.base import tuning
from corehit.base.options import Options
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Mip(Engine):
    name = "mip"
    role = Role.BOUNDS

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.mip.search import search

        return search

    def role_under(self, options: Options) -> Role:
        return Role.IMPROVES if options.exact else self.role

    def companions(self, options: Options) -> list[Entry]:
        """HiGHS only suggests, so exact engines have to confirm: with the LP, and without it."""
        return [Entry("ihs"), Entry("bnb", 0.5)] if options.exact else []

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        clauses = setting.problem.clause_count
        if setting.focus == "solution" or clauses > tuning.MIP_MAX_CLAUSES:
            return None
        prior = 0.25 if setting.problem.is_nearly_linear else 0.45
        return Entry(self.name, prior * setting.smallness)
