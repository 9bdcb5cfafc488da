import numpy as np
import pytest

import corehit
from corehit.base.clauses import Clauses, truth_table
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core
from corehit.ledger.problem import Problem
from corehit.reasoning.duals import DualBound, proves_empty
from corehit.reasoning.linear_program import LinearProgram
from tests.formulas import Lists, random_formula


def test_no_error_in_the_duals_can_break_the_bound_or_a_fixing():
    noise, useful = np.random.default_rng(0), 0
    for seed in range(60):
        lists = random_formula(seed)
        problem, best = Problem.normalise(corehit.read(lists)), corehit.solve(lists, engine="oll")
        ledger = Ledger(problem)
        program = LinearProgram(ledger, Options(), is_solved_once=False)
        program.add_rows(program.rows_of(Clauses.join([problem.hard, problem.relaxed])))
        if best.assignment is None or (relaxation := program.highs.relax()) is None:
            continue
        solution = problem.complete(np.array([0, *best.assignment]) > 0)
        for error in (0, 1e-9, 1e-3, 1, 1e12):
            duals = relaxation.duals + error * noise.normal(size=len(relaxation.duals))
            bound = DualBound(program, duals)
            assert bound.value <= problem.cost(solution) == optimum_in_units(problem, lists), seed
            assert truth_table(solution)[[*map(program.term, bound.fixed_columns())]].all(), seed
            useful += bound.value > 0
    assert useful > 60


@pytest.mark.parametrize("is_compacted", [False, True])
def test_a_relaxation_without_a_point_is_proved_empty(is_compacted):
    ledger = Ledger(Problem.normalise(corehit.read(Lists(2, [], [[-1], [-2]], [1, 1]))))
    for terms in [(1, 2), (-1,), (-2,)]:
        ledger.share(Core(terms))
    program = LinearProgram(ledger, Options(), is_solved_once=False)
    program.add_facts()
    if is_compacted:
        program.compact(np.zeros(2))
    assert program.highs.relax() is None and proves_empty(program)


def optimum_in_units(problem, lists):
    return (lists.optimum() - problem.constant) // problem.unit
