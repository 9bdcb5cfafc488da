"""A lower bound from the linear relaxation, by a first-order method."""

from typing import Any

from corehit.base import tuning
from corehit.jit.kernels import Kernel
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class FirstOrderLp(Engine):
    name = "lp"
    role = Role.BOUNDS
    techniques = ("reduced_cost_fixing",)
    takes_constraints = True
    starts_by_sat = False

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.lp.search import search, warm_up

        warm_up()
        return search

    def kernels(self) -> tuple[Kernel[..., Any], ...]:
        from corehit.oracles.first_order import iterate

        return (iterate,)

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        problem = setting.problem
        if setting.focus == "solution" or not problem.is_binary or setting.follows_all_different:
            return None
        size = sum(len(each.literals) for each in (problem.hard, problem.soft, problem.rows.terms))
        has_encoded_rows = len(problem.rows) and not problem.suits_rows  # Then ihs waits for SAT.
        is_wanted = size >= tuning.FIRST_ORDER_MIN_LITERALS or has_encoded_rows
        return Entry(self.name) if is_wanted else None
