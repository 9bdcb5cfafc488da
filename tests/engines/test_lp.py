"""The first-order bound is true, and as good as the simplex's."""

import random

from corehit.base.options import Options
from corehit.reasoning.duals import DualBound
from corehit.reasoning.linear_program import LinearProgram
from tests.formulas import Knapsack, Lists, random_formula
from tests.ledgers import Fuse, check_facts, ledger_of, run


def test_its_bounds_and_fixings_hold():
    bounded = fixed = 0
    for seed in range(150):
        lists = random_formula(seed)
        if (optimum := lists.optimum()) is None:
            continue
        ledger = ledger_of(lists)
        if seed % 2:
            ledger.apply(run("oll", ledger_of(lists)).incumbent)
        ledger.link = Fuse(20)
        run("lp", ledger)
        assert ledger.bounds.lower_bound <= optimum, seed
        check_facts(ledger, seed)
        bounded += ledger.lower_bound > 0
        fixed += len(ledger.facts) > 0
    assert bounded > 30
    assert fixed > 5


def test_it_takes_linear_rows():
    for seed in range(10):
        knapsack = Knapsack.drawn(seed)
        ledger = ledger_of(knapsack.file())
        ledger.link = Fuse(100)
        assert run("lp", ledger).lower_bound > 0, seed
        assert ledger.bounds.lower_bound <= knapsack.optimum(), seed


def test_it_ends_by_itself_at_the_bound_of_the_simplex_and_passes_that_with_cuts():
    draw = random.Random(0)
    hard = [draw.sample(range(1, 401), 6) for _ in range(300)]
    costs = [draw.randint(1, 100) for _ in range(400)]
    ledger = ledger_of(Lists(400, hard, [[-column] for column in range(1, 401)], costs))
    program = LinearProgram(ledger, Options())
    program.add_rows(program.rows_of(ledger.problem.hard))
    expected = DualBound(program, program.relax().duals).value
    plain = Options(disable=("clique_cuts", "zero_half_cuts", "cover_cuts"))
    assert expected - 1 <= run("lp", ledger.copy(), plain).lower_bound <= expected
    assert run("lp", ledger).lower_bound > expected
