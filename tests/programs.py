"""Small problems in the whole form, with all their solutions by brute force."""

import random
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from corehit.base.clauses import Clauses
from corehit.base.constraints import Constraints
from corehit.base.linear_rows import LinearRows
from corehit.ledger.problem import Problem
from tests.cdcl.constraint_cases import Case

LINEAR_KINDS = ["clause", "row", "sum", "differences"]


class Solved(NamedTuple):
    """Each solution has a row in both tables."""

    problem: Problem
    truths: np.ndarray
    integers: np.ndarray

    @property
    def costs(self):
        return self.truths[:, self.problem.objective] @ self.problem.weights

    @property
    def optimum(self):
        """As the upper bound of a closed ledger."""
        return self.costs.min(initial=self.problem.total_weight + 1)

    def solution(self, place):
        assignment = self.truths[place, : self.problem.variable_count + 1]
        return self.problem.solution(assignment, self.integers[place])


def whole_problem(count, clauses, constraints, weights):
    hard, soft = Clauses.from_lists(clauses), Clauses.from_lists([])
    objective, amounts = np.array([*weights], np.int32), np.array([*weights.values()], np.uint64)
    return Problem(count, hard, soft, objective, amounts, constraints.rows, 0, constraints)


def counts(rows):
    """Each is some literals, and how many of them must be true."""
    terms = Clauses.from_lists([sorted(literals, key=abs) for literals, _ in rows])
    least = np.array([least for _, least in rows], np.int64)
    return Constraints(rows=LinearRows(terms, np.ones(len(terms.literals), np.int64), least))


def with_integers(seed, kinds=LINEAR_KINDS):
    draw = random.Random(seed)
    case = Case(draw, ["expansion", *draw.choices(kinds, k=3)], 0.5)
    signed = (variable * draw.choice([1, -1]) for variable in range(4, case.count + 1))
    weights = {literal: draw.randint(1, 9) for literal in signed if draw.random() < 0.6}
    sign = draw.choice([1, -1])
    weights |= {
        sign * digit: 3 * weight for digit, weight in zip(*case.globals[0][1:3], strict=True)
    }
    problem = whole_problem(case.count, case.clauses, case.constraints, weights)
    truths, values = case.solutions()
    return Solved(problem, truths, values[:, 1 : len(case.domains) + 1])


def roster(seed, people, days, is_by_day=False):
    """Three values a day, with banned successions, limits, and a cover that has slacks in unary.

    Also returns the first variable of each person's days.
    """
    draw, numbers = random.Random(seed), 1 + 3 * np.arange(people * days)
    firsts = numbers.reshape(days, people).T if is_by_day else numbers.reshape(people, days)
    count, clauses, rows, weights = 3 * people * days, [], [], {}
    for line in firsts.tolist():
        for first in line:
            clauses.append([first, first + 1, first + 2])
            rows.append(([-first, -first - 1, -first - 2], 2))
            weights[(first + draw.randrange(3)) * draw.choice([1, -1])] = draw.randint(1, 3)
        for today, tomorrow in pairwise(line):
            banned = draw.sample([*product(range(3), repeat=2)], 3)
            clauses += [[-today - one, -tomorrow - other] for one, other in banned]
        rows.append((line, days // 3))
    for section in (firsts.T + 1).tolist():
        short, extra = (range(count + 1 + n, count + 3 + n) for n in (0, 2))
        clauses += [[short[0], -short[1]], [extra[0], -extra[1]]]
        weights |= dict.fromkeys(short, 10) | dict.fromkeys(extra, 1)
        literals, needed = [*section, *short, *(-digit for digit in extra)], 2 + draw.randint(1, 2)
        rows += [(literals, needed), ([-each for each in literals], len(literals) - needed)]
        count += 4
    return whole_problem(count, clauses, counts(rows), weights), firsts


def small_roster(seed):
    problem = roster(seed, 2, 3)[0]
    cells, digits = np.eye(3, dtype=bool), np.array([[0, 0], [1, 0], [1, 1]], bool)
    choices = np.indices([3] * 12).reshape(12, -1).T
    parts = cells[choices[:, :6]], digits[choices[:, 6:]]
    truths = np.hstack([choices[:, :1] < 0, *(part.reshape(len(choices), -1) for part in parts)])
    truths = np.hstack([truths, ~truths[:, :0:-1]])
    for literals, least in zip(problem.rows.terms, problem.rows.least, strict=True):
        truths = truths[truths[:, literals].sum(axis=1) >= least]
    for clause in problem.hard:
        truths = truths[truths[:, clause].any(axis=1)]
    return Solved(problem, truths, np.zeros((len(truths), 0), np.int64))


def knapsack(seed, unit, items=14, capacities=3):
    random = np.random.default_rng(seed)
    sizes, variables = random.integers(1, 60, (capacities, items)), np.arange(1, items + 1)
    terms = Clauses.from_matrix(np.tile(-variables, (capacities, 1)))
    rows = LinearRows(terms, sizes.ravel(), sizes.sum(axis=1) // 2)
    profits = unit * sizes.sum(axis=0) + random.integers(0, 9, items)
    problem = whole_problem(
        items, [], Constraints(rows=rows), dict(zip(-variables, profits, strict=True))
    )
    taken = (2 * np.arange(1 << items)[:, None] >> np.arange(items + 1) & 1).astype(bool)
    taken = taken[(~taken[:, 1:] @ sizes.T >= rows.least).all(axis=1)]
    truths = np.hstack([taken, ~taken[:, :0:-1]])
    return Solved(problem, truths, np.zeros((len(truths), 0), np.int64))


def pigeonhole(holes):
    places = np.arange(1, holes * (holes + 1) + 1).reshape(holes + 1, holes)
    rows = [(hole, holes) for hole in (-places.T).tolist()]
    return whole_problem(places.size, places.tolist(), counts(rows), {})
