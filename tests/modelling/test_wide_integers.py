"""Ranges of billions, through every way of asking."""

import base64
import io
import json
import random
import zlib
from itertools import pairwise, product
from operator import mul

import numpy as np
import pytest

import corehit
from corehit.formats.evaluation import answer_lines, variable_sizes
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.preprocessing import preprocess
from corehit_app.cli import main
from tests.modelling.models import FORMS, encoded, through_json

BILLION = 10**9


def wide(*names):
    model = corehit.Model()
    return model, *(model.integer(name, -BILLION, BILLION) for name in names)


def budget():
    """Its one optimum has x = 700_000_003."""
    model, x, y = wide("x", "y")
    model.require([x + y == BILLION, y >= 299_999_995, x % 7 == 3], "share")
    model.require(model.boolean("odd") == (x % 2 == 1))
    model.maximise(x, "x")
    return model


def test_an_integer_costs_nothing_until_it_needs_literals():
    model, *numbers = wide(*map(str, range(100)))
    model.require([one + 5 <= other for one, other in pairwise(numbers)])
    formula = corehit.read(model)
    assert (formula.variable_count, formula.hard_count) == (0, 0)
    assert corehit.solve(model).status == "optimal"


@pytest.mark.parametrize("options", [{}, {"engine": "oll"}, {"disable": "whole_constraints"}])
def test_the_optimum_comes_back_in_its_own_sign(options):
    model = through_json(budget())
    result = corehit.solve(model, threads=1, **options)
    assert (result.status, result.objectives) == ("optimal", {"x": 700_000_003})
    assert (result.upper_bound, result.values[model["y"]]) == (-700_000_003, 299_999_997)
    asked = {"half": model["x"] / 2, "both": [model["odd"], model["x"] < model["y"]]}
    assert result.value(asked) == {"half": 350_000_001.5, "both": [True, False]}


def test_the_clause_form_has_the_same_optimum(tmp_path):
    budget().write_wcnf(tmp_path / "file")
    assert corehit.solve(tmp_path / "file").upper_bound == BILLION - 700_000_003


def test_alternatives_and_assumptions():
    found = [result.values["x"] for result in corehit.alternatives(budget(), 3)]
    assert found == [700_000_003, 699_999_996, 699_999_989]
    solver = corehit.Solver(budget())
    solver.assume({"y": BILLION - 10})
    assert solver.solve().values["x"] == 10
    solver.assume({"x": 11})
    assert solver.solve().status == "infeasible"
    assert [each.label for each in solver.explain().conflict] == ["share", "assumed: x = 11"]
    assert solver.solve().values["x"] == 700_000_003


def test_a_warm_start_is_by_name_or_an_earlier_assignment():
    start = {"x": 10, "y": BILLION - 10, "odd": False}
    first = corehit.solve(budget(), warm_start=start, target=0)
    assert first.values == start
    assert corehit.solve(budget(), warm_start=first.assignment, target=0).values == start


def test_verify_reads_the_digits(tmp_path, capsys):
    (tmp_path / "model").write_text(json.dumps(budget().to_json()))
    formula = corehit.read(tmp_path / "model")
    *lines, v = answer_lines(
        corehit.solve(formula), formula.highest_variable, variable_sizes(formula)
    )
    for bits, verdict in [
        (v[2:], "costs -700000003"),
        (v[2:-1] + "0", "constraint 2 (odd - (x % 2 == 1) == 0)"),
        ("1" * len(v[2:]), "no value in its range"),
    ]:
        (tmp_path / "answer").write_text("\n".join([*lines, f"v {bits}"]))
        main(["verify", str(tmp_path / "model"), str(tmp_path / "answer")])
        assert verdict in capsys.readouterr().out


@pytest.mark.parametrize(("one", "other"), [*product(FORMS, FORMS)])
def test_a_checkpoint_opens_in_either_form(one, other):
    writer, reader = (Ledger(*preprocess(encoded(budget(), form))) for form in (one, other))
    solution = writer.solution_with([-1], {0: 10, 1: BILLION - 10})
    reader.apply(*checkpoint.decode(reader, checkpoint.encode(writer, [solution])))
    assert reader.result().values == {"x": 10, "y": BILLION - 10, "odd": False}


@pytest.mark.parametrize("form", FORMS)
def test_a_checkpoint_of_the_first_release_opens(form):
    model = corehit.Model()
    hour, late = model.integer("hour", 7, 30), model.boolean("late")
    model.require(late == (hour + model.integer("delay", 0, 1) > 9))
    stored = [0, *(np.arange(24) == 2), *(np.arange(23) < 2), 1, 0, 1, 1, 0, 1]
    text = base64.b64encode(np.packbits(np.array(stored, bool))).decode()
    data = zlib.compress(json.dumps({"problem": "", "entries": [["model", text]]}).encode())
    ledger = Ledger(*preprocess(encoded(model, form)))
    ledger.apply(*checkpoint.decode(ledger, data))
    assert ledger.result().values == {"hour": 9, "late": True, "delay": 1}


def test_a_narrow_range_may_lie_anywhere():
    model = corehit.Model()
    x, y = (model.integer(name, 10**30, 10**30 + 1000) for name in "xy")
    model.require([x - y >= 7, y != 10**30])
    model.minimise(x - 10**30)
    assert corehit.solve(model).values == {"x": 10**30 + 8, "y": 10**30 + 1}


def test_even_terms_add_up_to_no_odd_number():
    model, x, y = wide("x", "y")
    model.require(2 * x + 4 * y == 1001)
    assert corehit.solve(model, time_limit=60).status == "infeasible"


def test_a_product_of_billions():
    model, x, y = wide("x", "y")
    model.require([x * y == 999_999_937 * 999_999_929, x >= y, y > 999_999_000])
    assert corehit.solve(model).values == {"x": 999_999_937, "y": 999_999_929}


def test_a_number_past_the_limit_names_its_constraint():
    model, x, y = wide("x", "y")
    model.require(x * y * x >= 5, "volume")
    for ask in (corehit.solve, corehit.explain):
        with pytest.raises(corehit.CorehitError, match=r"volume \(x \* y \* x >= 5\).*2\^60"):
            ask(model)


def test_rows_past_64_bits_are_solved():
    for seed in range(6):
        draw = random.Random(seed)
        weights, gains = ([draw.randint(1, top) for _ in range(10)] for top in (10**40, 99))
        limit, symbol = sum(draw.sample(weights, 5)), "=" if seed % 2 else "<="
        left, aim = (
            " ".join(f"+{w} x{n}" for n, w in enumerate(each, 1)) for each in (weights, gains)
        )
        text = f"max: {aim} ;\n{left} {symbol} {limit} ;"
        loads = {bits: sum(map(mul, weights, bits)) for bits in product([0, 1], repeat=10)}
        fits = [
            bits for bits, load in loads.items() if load == limit or (load < limit and not seed % 2)
        ]
        best = max(sum(map(mul, gains, bits)) for bits in fits)
        assert corehit.solve(io.BytesIO(text.encode())).objectives == {"objective": best}


def test_long_decimals_beside_wide_integers():
    model = corehit.Model()
    x, y = model.integer("x", 0, 10**6), model.integer("y", 0, 10**6)
    model.require([(0.1 + 0.2) * x + y <= 300_000, y <= 0])
    model.maximise(x / 3, "third")
    with pytest.raises(corehit.FormatError, match=r"third.*round_weights"):
        corehit.solve(model)
    result = corehit.solve(model, round_weights=2)
    assert (result.values["x"], float(result.objectives["third"])) == (999_999, 329_999.67)
