"""Implicit hitting sets."""

from corehit.base import tuning
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Ihs(Engine):
    name = "ihs"
    role = Role.BOUNDS
    techniques = (
        *("seeding", "lazy_rows", "disjoint_cores", "cheap_hitting_sets", "reduced_cost_fixing"),
        *("abstract_cores", "rough_duals", "exact_tree", "tableau", "fractional_cores", "nogoods"),
        *("splitting", "minimisation", "enumeration"),
        *(
            "clique_cuts",
            "zero_half_cuts",
            "cover_cuts",
            "gomory_cuts",
            "whole_formula",
            "diving",
            "deepening",
            "tight_rows",
        ),
    )
    takes_constraints = True
    certifies = True
    splits = True

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.ihs.search import search

        return search

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        problem = setting.problem
        if not problem.is_binary:  # Its LP has only the rows over literals.
            return Entry(self.name, 0.2) if len(problem.rows) else None
        if setting.focus == "solution":
            return Entry(self.name, 0.2)
        if problem.suits_rows:
            prior, set_up = (
                1.0 if setting.follows_all_different else 4.0,
                tuning.ROWS_SET_UP_SECONDS,
            )
            return Entry(self.name, prior * setting.smallness, set_up=set_up, starts_by_lp=True)
        prior = 1.0 if problem.is_nearly_linear else 0.6
        prior *= setting.smallness if setting.has_cheap_count else 1  # Its LP adds little there.
        set_up = tuning.LP_SET_UP_SECONDS_PER_LITERAL * len(problem.objective)
        return Entry(self.name, prior, set_up=set_up)
