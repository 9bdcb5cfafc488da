"""The whole problem as one integer program."""

from corehit.base import tuning
from corehit.base.options import Options
from corehit.ledger.problem import Problem
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Mip(Engine):
    name = "mip"
    role = Role.BOUNDS
    takes_constraints = True

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.mip.search import search

        return search

    def role_under(self, options: Options) -> Role:
        return Role.IMPROVES if options.exact else self.role

    def companions(self, problem: Problem, options: Options) -> list[Entry]:
        """HiGHS only suggests, so exact engines have to confirm: with the LP, and without it."""
        if not options.exact:
            return []
        if not problem.is_binary:
            return [Entry("lcg")]
        other = Entry("lcg" if problem.constraints else "bnb", 0.5)
        return [Entry("ihs", starts_by_lp=problem.suits_rows), other]

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        problem = setting.problem
        if not problem.is_linear or problem.clause_count > tuning.MIP_MAX_CLAUSES:
            return None
        if problem.suits_rows:
            # A narrow gap is where it finds the last solutions, so it has proving time too.
            prior = (1.0 if problem.is_binary else 2.0) * setting.smallness
            return Entry(self.name, prior, starts_by_lp=True, role=Role.REFUTES)
        if setting.focus == "solution":
            return None
        prior = 0.25 if problem.is_nearly_linear else 0.45
        return Entry(self.name, prior * setting.smallness)
