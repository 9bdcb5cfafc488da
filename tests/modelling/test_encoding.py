"""The clauses and rows of a model, judged on every assignment."""

import random
from itertools import product
from operator import mul

import numpy as np
import pytest

import corehit
from corehit.base import tuning
from corehit.base.clauses import Clauses, truth_table
from corehit.encodings.rows import row_sums
from corehit.oracles.sat import SatSolver
from tests.modelling.models import KINDS, RandomModel, through_json


@pytest.fixture(params=["as usual", "totalizers", "adders and networks", "one circuit"])
def encodings(request, monkeypatch):
    """Small rows, in the encodings that large ones get."""
    if request.param != "as usual":
        monkeypatch.setattr(tuning, "SHORT_ROW_TERMS", 0)
    if request.param == "adders and networks":
        monkeypatch.setattr(tuning, "TOTALIZER_CLAUSES_PER_INPUT", 0)
    if request.param == "one circuit":
        monkeypatch.setattr(tuning, "CIRCUITS_MAX_CLAUSES", 0)


def solver_of(formula, clauses):
    solver = SatSolver(None, formula.variable_count)
    solver.load(clauses)
    return solver


def rows_hold(formula, assignment):
    rows = formula.rows
    paid = rows.coefficients * truth_table(assignment)[rows.terms.literals]
    return (row_sums(rows.terms, paid) >= rows.least).all()


@pytest.mark.parametrize("kind", KINDS)
def test_a_hard_constraint_admits_just_its_solutions(kind, encodings):
    for seed in range(25):
        case = RandomModel(random.Random(f"{kind} {seed}"))
        case.require(kind)
        model = through_json(case.model) if seed % 2 else case.model
        formula, solutions = corehit.read(model), case.solutions()
        solver = solver_of(formula, formula.hard)
        for values in case.solutions(labels=[]):
            holds = solver.solve(model._statement.literals(values), 10**6)
            assert holds == (values in solutions), (seed, values)
            assert not holds or rows_hold(formula, solver.model())


@pytest.mark.parametrize("kind", KINDS)
def test_a_soft_constraint_is_paid_exactly_when_it_is_broken(kind, encodings):
    for seed in range(15):
        case = RandomModel(random.Random(f"soft {kind} {seed}"))
        case.prefer(kind)
        model = through_json(case.model) if seed % 2 else case.model
        formula = corehit.read(model)
        solver, (clause,) = solver_of(formula, formula.hard), formula.soft
        for values in case.solutions():
            given = model._statement.literals(values)
            can_hold = any(solver.solve([*given, literal], 10**6) for literal in clause)
            can_break = solver.solve([*given, *(-literal for literal in clause)], 10**6)
            assert can_break == case.soft[0].amount(values) != can_hold, (seed, values)


def test_constraints_that_share_conditions_each_keep_their_meaning():
    for seed in range(60):
        case = RandomModel(random.Random(seed))
        case.prefer("shared")
        case.require("shared")
        case.prefer("shared")
        case.prefer("shared")
        formula = corehit.read(through_json(case.model) if seed % 2 else case.model)
        solver, solutions = solver_of(formula, formula.hard), case.solutions()
        for values in case.solutions(labels=[]):
            given = case.model._statement.literals(values)
            assert solver.solve(given, 10**6) == (values in solutions), (seed, values)
            for clause, soft in zip(formula.soft, case.soft, strict=True):
                can_break = solver.solve([*given, *(-literal for literal in clause)], 10**6)
                assert can_break == (values in solutions and soft.amount(values)), (seed, values)


@pytest.mark.parametrize("heaviest", [1, 3, 1000, 2**55])
def test_long_sums_agree_with_arithmetic(heaviest, encodings):
    draw = random.Random(heaviest)
    for _ in range(4):
        model = corehit.Model()
        variables = [model.boolean(f"x{number}") for number in range(10)]
        factors = [draw.choice([1, 1, -1]) * draw.randint(1, heaviest) for _ in variables]
        limit = sum(draw.sample(factors, 5))
        model.require(model.boolean("on").implies(sum(map(mul, factors, variables)) <= limit))
        formula = corehit.read(model)
        solver = solver_of(formula, formula.hard)
        for bits in product([0, 1], repeat=11):
            given = [number if bit else -number for number, bit in enumerate(bits, 1)]
            is_within = sum(map(mul, factors, bits)) <= limit
            assert solver.solve(given, 10**6) == (is_within or not bits[-1])


def test_the_rows_can_stand_in_for_their_clauses(encodings):
    verdicts = set()
    for seed in range(40):
        draw = random.Random(seed)
        case = RandomModel(draw)
        case.prefer("linear")
        case.require("count")
        formula = corehit.read(case.model)
        is_plain = np.arange(formula.hard_count) < formula.hard_count - formula.encoding_count
        plain = formula.hard.select(is_plain)
        others = Clauses.join([plain, formula.soft, formula.rows.terms])
        shared = np.unique(np.abs(others.literals))
        relaxed, whole = solver_of(formula, plain), solver_of(formula, formula.hard)
        for _ in range(30):
            relaxed.prefer([draw.choice([v, -v]) for v in shared.tolist()])
            if relaxed.solve([], 10**6):
                values = relaxed.model()
                given = np.where(values[shared], shared, -shared).tolist()
                verdicts.add((whole.solve(given, 10**6), rows_hold(formula, values)))
    assert verdicts == {(True, True), (False, False)}


def test_a_linear_constraint_is_one_row():
    model = corehit.Model()
    picks = [model.boolean(f"pick {number}") for number in range(30)]
    model.require(sum((7 + number) * pick for number, pick in enumerate(picks)) >= 200)
    rows = corehit.read(model).rows
    assert (rows.coefficients.tolist(), rows.least.tolist()) == (list(range(7, 37)), [200])
