"""A view inside: printing, statistics, and the names in warnings and errors about size."""

import pytest

import corehit
from corehit.base import tuning
from tests.modelling.models import encoded
from tests.modelling.test_growth import STEPS, chain

WRITTEN = [
    "x + 3 <= y",
    "2 * x - 0.5 * y + 1 > 7.25",
    "x != y",
    "-x < -2",
    "(shift == 'late') | ~a | (x == 3)",
    "(a & b).implies((shift != 'early') | b)",
    "~(a & b) ^ (x >= 1)",
    "3 * (shift == 'late') + a == x",
    "shift != other",
    "at_most(1, [a, b, x == 2])",
    "abs(x - y) * (x + 1) // 3 + y % 2 >= maximum([x, y, 0])",
    "x // (y + 1) - minimum([x, 2 * y])",
    "element([[1, 2], [3, x]], (a, b)) == 3",
    "all_different([x, y + 1, shift])",
    "forbidden([x, shift], [(1, 'late'), (2, 'early')])",
    "no_overlap([Interval(x, 2), Interval(y + 1, x, a)])",
    "cumulative([Interval(x, 2)], [y], 3)",
]


@pytest.mark.parametrize("text", WRITTEN)
def test_a_constraint_prints_as_it_was_written(text):
    model = corehit.Model()
    names = {name: getattr(corehit, name) for name in corehit.__all__}
    names |= {name: model.boolean(name) for name in "ab"}
    names |= {name: model.integer(name, 0, 9) for name in "xy"}
    names |= {name: model.choice(name, ["early", "late"]) for name in ("shift", "other")}
    constraint = eval(text, names)
    assert str(constraint) == repr(constraint) == text


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_a_huge_constraint_prints_short(step):
    text = str(chain(step, 2000)._statement.rules[0].body)
    assert "..." in text and len(text) < 10_000


def workshop(task_count):
    model = corehit.Model()
    starts = [model.integer(f"start {number}", 0, 200) for number in range(task_count)]
    model.require(starts[0] + 3 <= starts[1], "order")
    model.require(corehit.no_overlap(corehit.Interval(start, 3) for start in starts), "crane")
    model.prefer(model.boolean("tidy"))
    return model


def test_statistics_tell_the_size_by_label():
    statistics = workshop(10).statistics()
    assert statistics["variables"] == {"booleans": 1, "choices": 0, "integers": 10}
    assert (statistics["constraints"], statistics["form"]) == (3, "whole")
    crane, order = (statistics["labels"][label] for label in ("crane", "order"))
    assert (crane["globals"], order["rows"], crane["constraints"]) == (1, 1, 1)
    estimate = sum(each["as_clauses"] for each in statistics["labels"].values())
    assert estimate == pytest.approx(encoded(workshop(10), "clauses").hard_count, rel=0.2)
    assert str(statistics).splitlines()[2].startswith("crane")


def test_a_huge_encoding_is_blamed_on_its_label(monkeypatch, tmp_path):
    monkeypatch.setattr(tuning, "HUGE_CLAUSES", 10_000)
    assert corehit.read(workshop(10)).warnings == []
    assert "'crane'" in corehit.solve(workshop(10), disable="whole_constraints").warnings[0]
    with pytest.warns(UserWarning, match="'crane'"):
        workshop(10).write_wcnf(tmp_path / "file")


def test_a_clause_form_that_is_too_large_is_refused_by_label(tmp_path):
    with pytest.raises(corehit.CorehitError, match=r"limit of 20,000,000.*'crane'"):
        workshop(1000).write_wcnf(tmp_path / "file")
    assert not (tmp_path / "file").exists()


def test_a_solution_is_checked_against_the_model(monkeypatch):
    monkeypatch.setattr(corehit.modelling.global_constraints, "_resource", lambda *_: None)
    with pytest.raises(corehit.SolverError, match="crane"):
        corehit.solve(workshop(10))


def test_a_count_with_a_slack_stays_a_program_over_booleans():
    model = corehit.Model()
    staff = [model.boolean(f"works {number}") for number in range(40)]
    model.minimise(corehit.maximum([0, 30 - sum(staff)]) + (short := model.integer("short", 0, 20)))
    model.require(sum(staff[::2]) + short == 20)
    constraints = encoded(model, "whole").constraints
    assert len(constraints.rows) and not (len(constraints.domains) or constraints.globals)
