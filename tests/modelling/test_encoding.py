"""The clauses and rows of a model, judged on every assignment."""

import random
from itertools import product
from operator import mul

import numpy as np
import pytest

import corehit
from corehit.base import tuning
from corehit.base.clauses import Clauses, totals, truth_table
from corehit.encodings import decompositions
from corehit.oracles.sat import SatSolver
from tests.modelling.models import (
    FORMS,
    KINDS,
    NUMBERS,
    RandomModel,
    encoded,
    solution_with,
    through_json,
)

SEEDS = 12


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
    return (totals(paid, rows.terms.starts) >= rows.least).all()


@pytest.fixture(params=["unary", "binary", "whole", "whole, with rows"])
def form(request, monkeypatch):
    """Small integers, as large ones are written."""
    if request.param in ("binary", "whole"):
        for name in ("TINY_INTEGER", "COUNTING_INTEGER", "UNARY", "VALUE_LITERALS"):
            monkeypatch.setattr(tuning, f"{name}_MAX_WIDTH", 0)
        monkeypatch.setattr(decompositions, "FEW_VALUES", 0)
    if request.param in ("unary", "whole"):
        monkeypatch.setattr(tuning, "FEW_TABLE_CELLS", 0)
        monkeypatch.setattr(tuning, "LONG_LOOKUP_ROWS", 0)
    return FORMS[request.param.startswith("whole")]


def check(case, form, seed):
    """The formula has just the model's solutions, each at its cost."""
    model = through_json(case.model) if seed % 2 else case.model
    formula, solutions, every = encoded(model, form), case.solutions(), case.solutions(labels=[])
    for values in case.draw.sample(every, min(len(every), 12 if form == "clauses" else 5)):
        found = solution_with(formula, values)
        assert bool(found) == (values in solutions), (seed, values)
        assert (model._statement.first_broken(values) is None) == bool(found), (seed, values)
        if not found:
            continue
        result = formula.describe(corehit.Result(), *found)
        assert result.values == values and rows_hold(formula, found[0])
        assert formula.in_users_units(formula.cost(found[0])) == case.costs(values)[0], seed
        holds = formula.soft.satisfied(truth_table(found[0]))
        for clause, is_held in list(zip(formula.soft, holds, strict=True))[:3]:
            changes = [[-literal for literal in clause]] if is_held else [[each] for each in clause]
            assert not any(solution_with(formula, values, each) for each in changes), seed


@pytest.mark.parametrize("kind", KINDS)
def test_a_hard_constraint_admits_just_its_solutions(kind, form):
    for seed in range(SEEDS):
        case = RandomModel(random.Random(f"{kind} {seed}"))
        case.require(kind)
        check(case, form, seed)


@pytest.mark.parametrize("kind", KINDS)
def test_a_soft_constraint_is_paid_exactly_when_it_is_broken(kind, form):
    for seed in range(SEEDS // 2):
        case = RandomModel(random.Random(f"soft {kind} {seed}"))
        case.prefer(kind)
        check(case, form, seed)


@pytest.mark.parametrize("kind", NUMBERS)
def test_an_objective_costs_its_value(kind, form):
    for seed in range(SEEDS // 2):
        case = RandomModel(random.Random(f"objective {kind} {seed}"))
        case.minimise(kind=kind)
        check(case, form, seed)


@pytest.mark.parametrize("kind", ["count", "linear", "all_different", "cumulative"])
def test_each_encoding_of_rows_keeps_their_meaning(kind, encodings):
    for seed in range(SEEDS):
        case = RandomModel(random.Random(f"rows {kind} {seed}"))
        (case.require if seed % 4 else case.prefer)(kind)
        check(case, "clauses", seed)


@pytest.mark.parametrize("offset", [0, 1])
def test_a_wide_item_that_is_listed_twice_breaks_all_different(offset):
    model = corehit.Model()
    x, y = (model.integer(name, 0, 10**9) for name in "xy")
    model.prefer(corehit.all_different([x + offset, y, x + offset]), weight=3)
    result = corehit.solve(model, threads=1, work_limit=10**7)
    assert (result.status, result.upper_bound) == ("optimal", 3)


def test_a_lookup_with_gaps_admits_just_its_rows(form):
    draw, model = random.Random(0), corehit.Model()
    items = [model.choice("a", range(3)), model.integer("b", 0, 3), model.integer("c", 0, 2)]
    rows = [(*key, draw.randrange(3)) for key in draw.sample([*product(range(3), range(4))], 9)]
    model.require(model.boolean("off") | corehit.allowed(items, rows))
    formula = encoded(model, form)
    for *row, off in product(range(3), range(4), range(3), [False, True]):
        found = solution_with(formula, dict(zip("abc", row, strict=True)) | {"off": off})
        assert bool(found) == (off or tuple(row) in rows)


def test_constraints_that_share_conditions_each_keep_their_meaning(form):
    for seed in range(SEEDS):
        case = RandomModel(random.Random(seed))
        case.prefer("shared")
        case.require("shared")
        case.prefer("shared")
        check(case, form, seed)


@pytest.mark.parametrize("heaviest", [1, 3, 1000, 2**55, 2**200])
def test_long_sums_agree_with_arithmetic(heaviest, encodings):
    draw = random.Random(heaviest)
    for _ in range(4):
        model = corehit.Model()
        variables = [model.boolean(f"x{number}") for number in range(10)]
        factors = [draw.choice([1, 1, -1]) * draw.randint(1, heaviest) for _ in variables]
        limit = sum(draw.sample(factors, 5))
        model.require(model.boolean("on").implies(sum(map(mul, factors, variables)) <= limit))
        formula = encoded(model, "clauses")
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
        formula = encoded(case.model, "clauses")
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
