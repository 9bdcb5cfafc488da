"""Independent components, solved apart."""

from functools import partial

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.engines.components.labels import label_components
from corehit.reasoning.engine import Engine, Entry, Role, Search, Setting


class Components(Engine):
    name = "components"
    role = Role.BOUNDS
    sub_solvers = ("oll",)
    starts_by_sat = False

    def load(self, *sub_solvers: Search) -> Search:
        from corehit.engines.components.search import search

        return partial(search, sub_solver=sub_solvers[0])

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        problem = setting.problem
        if len(problem.hard.literals) + len(problem.soft.literals) > tuning.COMPONENTS_MAX_LITERALS:
            return None
        clauses = Clauses.join([problem.hard, problem.relaxed])
        labels = label_components(clauses, problem.variable_count)
        sizes = np.bincount(labels[np.abs(problem.objective)])
        sizes = sizes[sizes > 1]
        share = float(1 - sizes.max() / sizes.sum()) if len(sizes) else 0.0
        return (
            Entry(self.name, min(1, tuning.COMPONENTS_PRIOR * share))
            if share >= tuning.COMPONENTS_MIN_SHARE
            else None
        )
