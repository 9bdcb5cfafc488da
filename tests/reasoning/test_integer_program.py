import numpy as np
import pytest

from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.reasoning.duals import ExactBound
from corehit.reasoning.integer_program.grid import Grid
from corehit.reasoning.integer_program.linearisation import Linearisation
from tests.cdcl.constraint_cases import KINDS
from tests.programs import roster, small_roster, with_integers


def test_every_solution_is_a_point_at_its_own_cost_and_no_duals_bound_it_wrongly():
    random, checked = np.random.default_rng(0), 0
    for seed in range(150):
        solved = with_integers(seed, KINDS) if seed > 1 else small_roster(seed)
        linearisation = Linearisation(Ledger(solved.problem), Options())
        program = linearisation.program
        for place in random.permutation(len(solved.costs))[:10]:
            point = linearisation.point_of(solved.solution(place))
            assert (program.lower <= point).all() and (point <= program.upper).all(), seed
            assert program.admits(point) and program.cost(point) == solved.costs[place], seed
            duals = random.exponential(size=len(program.rows)) * random.choice([0.01, 1, 1e12])
            bound = ExactBound(program.rows, (program.lower, program.upper), program.costs, duals)
            assert program.constant + bound.value <= solved.optimum, seed
            checked += 1
    assert checked > 500


def test_every_point_of_a_linear_problem_is_a_solution():
    random, checked = np.random.default_rng(0), 0
    for seed in range(100):
        ledger = Ledger(with_integers(seed).problem)
        linearisation = Linearisation(ledger, Options())
        if program := linearisation.program:
            points = random.integers(program.lower, program.upper + 1, (200, len(program.costs)))
            for point in sorted(filter(program.admits, points), key=program.cost)[::-1]:
                assert linearisation.offer(point) and ledger.upper_bound == program.cost(point)
                checked += 1
    assert checked > 200


@pytest.mark.parametrize("is_by_day", [False, True])
def test_the_rows_alone_show_the_people_the_days_and_the_slacks(is_by_day):
    problem, firsts = roster(0, 6, 7, is_by_day)
    grid = Grid(Linearisation(Ledger(problem), Options()).program)
    cells = grid.cell_of[firsts]
    assert cells.tolist() == np.arange(42).reshape(6, 7).tolist()
    assert grid.lines[cells].tolist() == [[person] * 7 for person in range(6)]
    assert grid.sections[cells].tolist() == [[*range(7)]] * 6
    assert np.flatnonzero(grid.ranges.is_follower).tolist() == [*range(127, 155, 2)]
