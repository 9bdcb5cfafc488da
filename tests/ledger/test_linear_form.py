import random
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from corehit.base.clauses import Clauses, truth_table
from corehit.base.linear_rows import LinearRows
from tests.programs import counts, roster, whole_problem


def test_cliques_across_choices_say_just_what_their_pairs_do():
    choices, saved = [range(first, first + 4) for first in (1, 5, 9)], 0
    for seed in range(40):
        draw = random.Random(seed)
        pairs = [[-a, -b] for a, b in combinations(range(1, 13), 2) if draw.random() < 0.3]
        at_most_ones = counts([([-value for value in choice], 3) for choice in choices])
        problem = whole_problem(12, pairs, at_most_ones, {})
        clauses, rows = problem.linear_form
        for taken in product(*([0, *choice] for choice in choices)):
            truths = truth_table(np.isin(np.arange(13), taken))
            holds = clauses.satisfied(truths).all() and (rows.totals(truths) >= rows.least).all()
            assert holds == problem.hard.satisfied(truths).all(), seed
        saved += len(pairs) + 3 - len(clauses) - len(rows)
    assert saved > 100


def test_only_digits_that_are_alike_lose_their_links():
    problem = roster(0, 2, 2)[0]
    assert np.flatnonzero(problem.unary_tails).tolist() == [14, 16, 18, 20]
    in_a_clause = replace(problem, hard=Clauses.join([problem.hard, Clauses.from_lists([[1, 13]])]))
    in_a_row = replace(
        problem, rows=LinearRows.join([problem.rows, counts([([1, 2, 14], 2)]).rows])
    )
    dearer = replace(problem, weights=problem.weights + (problem.objective == 14))
    for changed in (in_a_clause, in_a_row, dearer):
        assert np.flatnonzero(changed.unary_tails).tolist() == [16, 18, 20]
        assert [13, -14] in [*changed.linear_form[0]]
