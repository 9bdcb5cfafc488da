"""A `p cnf` file as hard constraints, with the names in its comments."""

import gzip
import io

import pytest
from pysat.formula import CNF

import corehit
from corehit.formats import text as text_module

CAR = """c 1 car
c 2 electric motor
c 3 tow_bar
c 4 radio
p cnf 4 3
1 0
-2 -3 0
-3 1 0
"""


def model_of(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return corehit.Model.from_dimacs(io.BytesIO(data), **options)


def names_in(text):
    return [variable["name"] for variable in model_of(text).to_json()["variables"]]


def solve(source, **options):
    return corehit.solve(source, threads=1, **options)


def test_the_clauses_are_hard_and_the_names_can_be_used():
    model = model_of(CAR)
    model.prefer(model["electric motor"], "quiet", weight=3)
    model.prefer(model["tow_bar"], "tow", weight=2)
    model.prefer(model["radio"])
    result = solve(model)
    assert result.values == {"car": True, "electric motor": True, "tow_bar": False, "radio": True}
    assert (result.upper_bound, result.assignment, result.warnings) == (2, [1, 2, -3, 4], [])


@pytest.mark.parametrize(
    "saved",
    [
        gzip.compress(CAR.encode(), mtime=0),
        CAR.replace("\n", " \r\n").encode("utf-16"),
        CAR.replace("\n", "\r").replace("c 2 ", "C\t2$\t").encode("utf-8-sig"),
        CAR[CAR.index("p cnf") :] + CAR[: CAR.index("\np cnf")],
        f"c 2024 by us\nc 4 variables, 3 clauses\nc 3 clauses\nc 0 errors\nc\n{CAR}",
    ],
)
@pytest.mark.parametrize("chunk", [5, 1000])
def test_it_reads_the_same_however_it_was_saved(saved, chunk, monkeypatch):
    monkeypatch.setattr(text_module, "CHUNK", chunk)
    model = model_of(saved)
    assert list(solve(model).values) == ["car", "electric motor", "tow_bar", "radio"]
    assert solve(model).warnings == []


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        ("", ["x1", "x2", "x3"]),
        ("c 3 variables\nc 1 clause\n", ["x1", "x2", "x3"]),
        ("c 3 SAT instance\n", ["x1", "x2", "x3"]),
        ("c 1 tow bar\nc 3 fog lamp\n", ["tow bar", "x2", "fog lamp"]),
        ("c 1 a\nc 2 features\n", ["a", "features", "x3"]),
        ("c 3 a\nc 1 a\nc 2 a#3\n", ["a", "a#3", "a#3#3"]),
        ("c 3 x1\n", ["x1#1", "x2", "x1"]),
        ("c 2 of these are new\nc 1 a\nc 2 b c\nc 3 d\n", ["a", "b c", "d"]),
        (b"c 2 t\xfcr\n", ["x1", "tür", "x3"]),
    ],
)
def test_every_variable_gets_a_name_of_its_own(comments, names):
    start = comments if isinstance(comments, bytes) else comments.encode()
    assert names_in(start + b"p cnf 3 1\n1 -2 3 0\n") == names


def test_a_name_that_is_changed_or_in_doubt_gives_a_warning():
    assert solve(model_of("c 1 a\nc 2 a\nc 2 b c\np cnf 2 1\n-1 2 0\n")).warnings == [
        "Several comments could name variable 2. It is taken to be 'a'.",
        "The name of variable 2 is taken. It is called 'a#2'.",
    ]
    assert "for a remark" in solve(model_of("c 2 SAT problem\np cnf 2 1\n-1 2 0\n")).warnings[0]


def test_the_numbers_are_those_of_the_file_also_through_json():
    model = model_of("c 40 free\nc 7 a\np cnf 99 2\n7 0\n-7 -90 0\n")
    model.require(model["free"])
    for each in (model, corehit.Model.from_json(model.to_json())):
        result = solve(each)
        assert (result.assignment, list(result.values)) == ([7, 40, -90], ["a", "free", "x90"])


def test_an_explanation_cites_clauses_by_line_and_names():
    model = model_of(CAR)
    model.require(model["electric motor"] & model["tow_bar"], "my wish")
    for each in (model, corehit.Model.from_json(model.to_json())):
        conflict = corehit.explain(each).conflict
        assert [*map(str, conflict)] == ["line 7: ~electric motor | ~tow_bar", "my wish"]


def test_the_option_makes_the_clauses_hard_wherever_they_come_from():
    text = "c 1 a\np cnf 1 2\n1 0\n-1 0\n"
    assert solve(io.BytesIO(text.encode())).upper_bound == 1
    assert solve(io.BytesIO(text.encode()), hard_cnf=True).status == "infeasible"
    explanation = corehit.explain(io.BytesIO(text.encode()), hard_cnf=True)
    assert [*map(str, explanation.conflict)] == ["line 3: a", "line 4: ~a"]
    assert solve(corehit.Model.from_dimacs(CNF(from_string=CAR))).values["car"] is True


def test_the_option_leaves_a_weighted_file_alone():
    result = solve(io.BytesIO(b"c 1 a\nh 1 0\n3 -1 0\n"), hard_cnf=True)
    assert (result.upper_bound, result.values) == (3, None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 0\n2 -3 0\n", "no 'p cnf' header"),
        ("p cnf 2 3\n1 2 0\n", "cut off"),
        ("p cnf 2 1\n1 two 0\n", "line 2: 'two' is not a literal"),
        ("p cnf 999999999 1\n999999999 0\n", "Renumber"),
        ("p wcnf 1 1\n2 1 0\n", "corehit.read"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, cause):
    with pytest.raises(corehit.FormatError, match=cause):
        model_of(text)


def test_a_short_file_is_read_on_request():
    assert solve(model_of("p cnf 2 3\n2 0\n", ignore_header=True)).values == {"x2": True}
