"""The problem as hard clauses and weighted literals, with at-most-one groups counted as one.

When hard clauses let at most one of k literals be false, their sum is k - 1 plus their
conjunction. That gets a variable of its own, so the bound starts where look-ahead cannot get.
"""

from dataclasses import dataclass

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.ledger.problem import Problem
from corehit.reasoning.cliques import graph_of, grow


@dataclass
class Encoding:
    clauses: Clauses
    weights: dict[int, int]
    """What each literal costs when true."""
    constant: int
    variable_count: int

    @classmethod
    def of(cls, problem: Problem, upper_bound: int) -> "Encoding":
        """Exact for the solutions that are cheaper than the bound."""
        soft = problem.soft
        is_too_heavy = problem.weights >= upper_bound
        is_open = ~is_too_heavy[len(is_too_heavy) - len(soft) :]
        parts = [
            Clauses.from_matrix(-problem.objective[is_too_heavy, None]),
            problem.hard,
            soft.select(~is_open),
            problem.relaxed.select(is_open),
            problem.converse,
        ]
        weights = zip(
            problem.objective[~is_too_heavy].tolist(),
            problem.weights[~is_too_heavy].tolist(),
            strict=True,
        )
        return cls(Clauses.join(parts), dict(weights), 0, problem.variable_count)

    def count_groups(self) -> None:
        pairs = self.clauses.of_length(2)
        pairs = pairs[np.isin(pairs, list(self.weights)).all(axis=1) & (pairs[:, 0] != pairs[:, 1])]
        graph = graph_of(pairs[: tuning.GROUPING_STEPS].tolist())
        left, steps = set(graph), 0
        definitions: list[list[int]] = []
        for first in sorted(graph, key=lambda literal: len(graph[literal])):
            while first in left and steps < tuning.GROUPING_STEPS:
                steps += 10 * len(graph[first])
                group = grow(graph, first, graph[first] & left, set())
                if len(group) < 3:
                    break
                definitions += self._replace(group)
                left.difference_update(member for member in group if member not in self.weights)
        self.clauses = Clauses.join([self.clauses, Clauses.from_lists(definitions)])

    def _replace(self, group: list[int]) -> list[list[int]]:
        """Returns the clauses that define the conjunction."""
        weight = min(self.weights[member] for member in group)
        for member in group:
            self.weights[member] -= weight
            if not self.weights[member]:
                del self.weights[member]
        self.constant += (len(group) - 1) * weight
        self.variable_count += 1
        conjunction = self.variable_count
        self.weights[conjunction] = weight
        return [
            [conjunction, *(-member for member in group)],
            *([-conjunction, member] for member in group),
        ]
