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
        start = tuning.HEAD_START_SECONDS
        return [Entry("ihs", start=start), Entry("bnb", 0.5, 2 * start)] if options.exact else []

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        clauses = setting.problem.clause_count
        if setting.focus == "solution" or clauses > tuning.MIP_MAX_CLAUSES:
            return None
        prior, start = (0.25, 12) if setting.problem.is_nearly_linear else (0.6, 6)
        slowness = max(1, clauses / tuning.LATE_START_CLAUSES)
        presolving = tuning.MIP_SET_UP_SECONDS_PER_CLAUSE * clauses / slowness
        set_up = presolving if setting.threads > 1 else 0  # One CPU cannot spare the time.
        return Entry(self.name, prior, slowness * start * setting.head_start, set_up)
