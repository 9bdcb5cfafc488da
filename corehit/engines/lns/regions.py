"""Connected sets of variables, and the formula that is left of them when the rest are fixed."""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment, Clauses, Indices, starts_of, truth_table
from corehit.base.formula import Formula
from corehit.ledger.problem import Problem


class Regions:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.variable_count = problem.boolean_count
        self._clauses = Clauses.join([problem.objective_clauses, problem.hard])
        """The first are those of the objective, in its order."""
        self._weights = problem.weights
        variables = np.abs(self._clauses.literals)
        self._occurrences = Clauses(
            self._clauses.owners[np.argsort(variables)].astype(np.int32),
            starts_of(np.bincount(variables, minlength=self.variable_count + 1)),
        )
        """For each variable, the numbers of its clauses."""

    def around(self, violated: Indices, size: int) -> Indices:
        """About so many variables, by random steps from one of those clauses of the objective."""
        is_inside = np.zeros(self.variable_count + 1, np.bool_)
        region = np.zeros(0, np.int64)
        for centre in self.random.permutation(violated)[:size]:
            found = np.abs(self._clauses.gather(np.array([centre])).literals)
            while len(found := self.random.permutation(np.unique(found[~is_inside[found]]))):
                found = found[
                    : min(size - len(region), 1 + int(tuning.REGION_STEP_SHARE * len(region)))
                ]
                is_inside[found] = True
                region = np.concatenate([region, found])
                if len(region) >= size:
                    return np.sort(region)
                clauses = self._draw(self._occurrences, np.tile(region, 1 + 32 // len(region)))
                found = np.abs(self._draw(self._clauses, np.tile(clauses, 2)))
        return np.sort(region)

    def formula(self, region: Indices, solution: Assignment) -> Formula:
        """Variable v of it is `region[v - 1]`."""
        numbers = np.unique(self._occurrences.gather(region).literals)
        clauses = self._clauses.gather(numbers)
        renamed = np.zeros(self.variable_count + 1, np.int32)
        renamed[region] = np.arange(1, len(region) + 1)
        inner = np.sign(clauses.literals) * renamed[np.abs(clauses.literals)]
        is_open = clauses.count(truth_table(solution).take(clauses.literals) & (inner == 0)) == 0
        left = Clauses(inner, clauses.starts).keep_literals(inner != 0)
        is_soft = numbers < len(self._weights)
        return Formula(
            left.select(is_open & ~is_soft),
            left.select(is_open & is_soft),
            self._weights[numbers[is_open & is_soft]],
            region.astype(np.int32),
        )

    def _draw(self, lists: Clauses, numbers: Indices) -> Indices:
        """A random member of each of those lists, none of which is empty."""
        places = self.random.integers(lists.starts[numbers], lists.starts[numbers + 1])
        return lists.literals[places].astype(np.int64)
