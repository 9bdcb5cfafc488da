"""Large neighbourhoods of an integer program, solved by HiGHS."""

from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class SubMip(Engine):
    name = "submip"
    role = Role.IMPROVES
    techniques = ("line_neighbourhoods", "row_neighbourhoods", "rins")
    takes_constraints = True
    is_random = True

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.submip.search import search

        return search

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        """On a wide problem its steady small gains would take the time of larger ones."""
        if setting.focus == "proof" or setting.is_wide or not setting.problem.suits_rows:
            return None
        return None if setting.follows_all_different else Entry(self.name)
