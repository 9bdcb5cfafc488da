"""A solver in which the cost is an integer, so that a bound on it propagates like any other."""

from collections import Counter

import numpy as np

from corehit.base import tuning
from corehit.base.constraints import LARGEST_VALUE, Expansion
from corehit.base.options import Options
from corehit.cdcl.lcg import Lcg
from corehit.cdcl.lcg.translation import Translation
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Solution
from corehit.ledger.problem import Problem


def can_solve(problem: Problem) -> bool:
    return problem.total_weight < LARGEST_VALUE


class CostSolver(Lcg):
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self.ledger, problem = ledger, ledger.problem
        translation = Translation(problem.variable_count, problem.constraints, options.disable)
        literals, operands, constant = _over_integers(problem)
        self.cost = translation.new_integer(0, problem.total_weight)
        """The objective is at most this."""
        translation.add_row(literals, operands | {self.cost: -1}, -constant)
        raised = [integer for integer, coefficient in operands.items() if coefficient < 0]
        super().__init__(translation, problem.hard, problem.relaxed, raised=raised)
        order = self.theory.order
        self.theory = self.theory._replace(order=order[order // 2 != self.cost])
        self.theory.status.is_eager = not options.uses("lazy_explanations")
        self.theory.status.is_reactive = options.uses("reactive_propagators")
        self.prefer(-problem.objective)
        self._counted = 0
        size = sum(map(len, (self.theory.edges, self.theory.wakes))) + self.variable_count
        self.easy_work = tuning.LCG_LEAST_EASY_WORK + tuning.LCG_EASY_WORK_FACTOR * size
        """Enough to assign everything a few times."""

    def limit_cost(self, most: int) -> None:
        self.restrict([-self.cost], [-most])

    @property
    def least_cost(self) -> int:
        """By the present bounds."""
        return int(self.theory.views[2 * self.cost].bound)

    def solution(self) -> Solution:
        problem = self.ledger.problem
        return problem.solution(self.model, self.integers[: len(problem.constraints.domains)])

    def follow(self, solution: Solution, is_fixed: bool = True) -> None:
        self.prefer_solution(solution.assignment, solution.integers, is_fixed)

    def take_steps(self) -> int:
        """Those since the last call."""
        before, self._counted = self._counted, int(self.state.status.work)
        return self._counted - before


def _over_integers(problem: Problem) -> tuple[dict[int, int], dict[int, int], int]:
    """The weights of literals and of integers, and a constant. An integer stands for its digits."""
    weights = dict(zip(problem.objective.tolist(), problem.weights.tolist(), strict=True))
    operands, constant = Counter[int](), 0
    for each in problem.constraints.globals:
        if not isinstance(each, Expansion) or not each.digits:
            continue
        reach = int(np.abs(problem.constraints.domains[each.integer - 1]).max())
        for sign in (1, -1):
            digits = [
                (sign * d, weight) for d, weight in zip(each.digits, each.weights, strict=True)
            ]
            factor = min(weights.get(digit, 0) // weight for digit, weight in digits)
            if factor and factor * reach * len(problem.constraints.domains) < LARGEST_VALUE:
                for digit, weight in digits:
                    weights[digit] -= factor * weight
                operands[each.integer] += sign * factor
                constant += factor * (-each.least if sign > 0 else each.least + sum(each.weights))
    kept = {integer: factor for integer, factor in operands.items() if factor}
    return {literal: weight for literal, weight in weights.items() if weight}, kept, constant
