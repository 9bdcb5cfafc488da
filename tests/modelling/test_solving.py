"""Whole solves of models, against brute force."""

import random
import re
from decimal import Decimal

import pytest

import corehit
from corehit.base import tuning
from tests.formulas import Lists
from tests.modelling.models import RandomModel


def random_model(seed, ranks=1):
    draw = random.Random(seed)
    case = RandomModel(draw)
    for _ in range(draw.randint(0, 2)):
        case.require()
    for _ in range(draw.randint(2, 8)):
        case.prefer(rank=draw.randint(1, ranks))
    if draw.random() < 0.5:
        case.minimise(draw.randint(1, ranks))
    return case


@pytest.mark.parametrize("engine", ["hybrid", "ihs", "mip", "lcg"])
@pytest.mark.parametrize("ranks", [1, 3])
def test_the_optimum_its_values_and_what_it_breaks(engine, ranks):
    for seed in range(25):
        case = random_model(f"{engine} {seed}", ranks)
        case.check(corehit.solve(case.model, engine=engine, threads=1), case.solutions())


def test_an_exported_model_has_the_same_optimum(tmp_path):
    for seed in range(15):
        case = random_model(seed)
        case.model.write_wcnf(tmp_path / "model.wcnf")
        text = (tmp_path / "model.wcnf").read_text()
        assert all(re.match("[ch] |[1-9][0-9]* ", line) for line in text.splitlines() if line)
        offset = int(found[1]) if (found := re.search(r"^c Add (\S+)", text, re.M)) else 0
        unit = Decimal(found[1]) if (found := re.search(r"in units of (\S+)\.", text)) else 1
        cost = corehit.solve(tmp_path / "model.wcnf").upper_bound
        best = min((case.costs(values)[0] for values in case.solutions()), default=None)
        assert best == (None if cost is None else float((cost + offset) * unit))


def test_a_warm_start_may_name_its_values():
    model = corehit.Model()
    shift, hours = model.choice("shift", ["early", "late"]), model.integer("hours", 0, 9)
    model.require((shift == "late").implies(hours >= 4))
    model.minimise(hours)
    moves = []
    corehit.solve(
        model, warm_start={"shift": "late", hours: 7}, threads=1, on_progress=moves.append
    )
    assert 7 in [move.upper_bound for move in moves]
    with pytest.raises(corehit.OptionError, match="no names"):
        corehit.solve(Lists(1, [[1]], [], []), warm_start={"x": True})


@pytest.mark.parametrize("differ_on", ["values", "broken", ["v0", "v1"]])
def test_alternatives_are_the_best_that_differ_in_order(differ_on, monkeypatch):
    for seed in range(12):
        if seed == 6:  # From here on, every integer is as a wide one.
            monkeypatch.setattr(tuning, "UNARY_MAX_WIDTH", 0)
            monkeypatch.setattr(tuning, "COUNTING_INTEGER_MAX_WIDTH", 0)
        draw = random.Random(f"{differ_on} {seed}")
        case = RandomModel(draw)
        case.require("clause")
        for _ in range(4):
            case.prefer(rank=draw.randint(1, 2))

        def kind(values, case=case):
            if differ_on == "broken":
                return tuple(case.broken(values))
            return tuple(values[n] for n in (values if differ_on == "values" else differ_on))

        solutions = sorted(case.solutions(), key=case.costs, reverse=True)
        best = sorted({kind(values): case.costs(values) for values in solutions}.values())[:7]
        found = [r.values for r in corehit.alternatives(case.model, 7, differ_on=differ_on)]
        assert list(map(case.costs, found)) == best
        assert len(set(map(kind, found))) == len(found)
        assert all(values in solutions for values in found)


def test_alternatives_of_clauses_end_when_there_are_no_more():
    clauses = Lists(9, [[2, 9]], [[-2], [-9, 5], [-5]], [4, 2, 1])
    assert [r.upper_bound for r in corehit.alternatives(clauses)] == [1, 2, 4, 5, 5, 6]
    assert [r.upper_bound for r in corehit.alternatives(clauses, differ_on=[2])] == [1, 4]
    by_broken = list(corehit.alternatives(clauses, differ_on="broken"))
    assert [r.upper_bound for r in by_broken] == [1, 2, 4, 5, 6]
    assert by_broken[0].assignment == [-2, 5, 9]
