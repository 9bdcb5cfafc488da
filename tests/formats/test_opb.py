import gzip
import io
import random
from concurrent.futures import CancelledError
from itertools import product
from math import prod
from operator import eq, ge, le, ne
from unittest.mock import Mock

import pytest

import corehit
from corehit.formats import opb
from corehit_app.cli import main

OPB = b"""* #variable= 3 #constraint= 2
min: -3 x1 +2 x7 -4 x1 x10 ;
+1 x1 +1 ~x7
  +1 x10 <= 2;  * not all three
+2 x7 +1 x10 >= 1 ;
"""
RELATIONS = {">=": ge, "≥": ge, "<=": le, "≤": le, "=": eq, "!=": ne, "≠": ne}


def solve(text, **options):
    return corehit.solve(io.BytesIO(text), **options)


@pytest.mark.parametrize(
    "text",
    [
        OPB,
        gzip.compress(OPB),
        OPB.decode().replace("\n", "\r\n").encode("utf-16"),
        b"MIN:-3*x1+2*x7-4*x1*x10;x1+~x7+x10<3;2 x7 + x10>0;",
    ],
)
def test_answers_come_in_the_files_numbers_and_costs(text):
    result = solve(text)
    assert (result.status, result.upper_bound, result.warnings) == ("optimal", -5, [])
    assert result.assignment == [1, 7, 10]
    assert result.values == {"x1": True, "x7": True, "x10": True}


def random_sum(draw):
    terms = [
        (draw.randint(-9, 9), [draw.choice([v, v, -v]) for v in draw.sample(range(1, 7), count)])
        for count in draw.choices([1, 1, 1, 2], k=draw.randint(1, 10))
    ]
    text = " ".join(
        f"{factor:+} " + " ".join(f"{'~' * (v < 0)}x{abs(v)}" for v in literals)
        for factor, literals in terms
    )
    return text, lambda bits: sum(
        f * prod(bits[abs(v) - 1] == (v > 0) for v in p) for f, p in terms
    )


@pytest.mark.parametrize("seed", range(40))
def test_opb_and_wbo_files_agree_with_brute_force(seed):
    draw = random.Random(seed)
    is_wbo, top = seed % 2, draw.randint(1, 15)
    text, objective = random_sum(draw)
    lines = [f"soft: {top} ;" if is_wbo else f"min: {text} ;"]
    costs = {bits: 0 if is_wbo else objective(bits) for bits in product([False, True], repeat=6)}
    for number in range(6 if is_wbo else 2):
        (text, value), limit = random_sum(draw), draw.randint(-4, 4)
        relation, weight = (
            draw.choice([*RELATIONS]),
            draw.randint(1, 6) if number * is_wbo else 0,
        )
        lines.append(f"{f'[{weight}]' * bool(weight)} {text} {relation} {limit} ;")
        for bits in costs:
            if not RELATIONS[relation](value(bits), limit):
                costs[bits] += weight or float("inf")
    allowed = [cost for cost in costs.values() if cost < (top if is_wbo else float("inf"))]
    assert solve("\n".join(lines).encode()).upper_bound == min(allowed, default=None)


def test_soft_constraints_and_conflicts_go_by_their_lines():
    wbo = b"soft: 9 ;\n[2] +1 x1 >= 1 ;\n[5] +1 x2 >= 1 ;\n\n-1 x1 -1 x2 >= -1 ;\n"
    assert solve(wbo).broken == [corehit.Broken(label="line 2", weight=2)]
    conflict = corehit.explain(io.BytesIO(wbo.replace(b"9", b"2"))).conflict
    assert [culprit.line for culprit in conflict] == [1, 5]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (b"* c\n+1 x1 >= 1\n+1 x2 >= 1 ;", 2, "Add the ;"),
        (b"min: +1 x1\n+1 x2 >= 1 ;", 1, "End it with ;"),
        (b"+1 x1 >= 1 ;\n+1 x2 >=", 2, "cut off"),
        (b"+1 x1 >= 1 ;\n+1.5 x2 >= 1 ;", 2, "a whole number is needed"),
        (b"* c\n+1 x1 +2 3 x2 >= 1 ;", 2, "a whole number is needed"),
        (b"+1 x1 +2 >= 1 ;", 1, "no variable follows"),
        (b"+1 x1 => 1 ;", 1, "has no >="),
        (b"+1 x1 >= x2 ;", 1, "a whole number is needed"),
        (b"soft: ;\n[-2] +1 x1 >= 1 ;", 2, "not a number from 0 up"),
        (b"min: x1 ;\nmin: x2 ;", 2, "two files"),
        (b"*\nmin: +1 open-north ;\n+1 open-north >= 1 ;", 2, "hyphen in 'open-north'"),
        (b"*\n+1 shift-1 +1 ~shift-2 >= 1 ;", 2, "hyphen"),
        (b"min: x1-2 ;", 1, "hyphen"),
        (b"min: y[1]-a ;", 1, "hyphen"),
        (b"min: x1 + x1^2 ;", 1, "power"),
        (b"min: x1 2 ;", 1, "no variable follows"),
        (b"min: x1 * -2 ;", 1, "no variable follows"),
        (b"* #variable= 2 #constraint= 2\nx1 >= 1 ;", None, "2 constraints, but the file has 1"),
        (b"* #variables= 2 #constraints= 2\nx1 >= 1 ;", None, "2 constraints, but the file has 1"),
        (b"* only a comment\n", None, "no constraints"),
        (b"soft: 5 ;", None, "no constraints"),
        ("* caf\xe9\nmin: caf\xe9 ;".encode("latin-1"), 2, "not UTF-8"),
    ],
)
def test_a_fault_is_named_with_its_line(text, line, cause):
    with pytest.raises(corehit.FormatError) as caught:
        corehit.read(io.BytesIO(text))
    assert (caught.value.line, cause in str(caught.value)) == (line, True)


def test_ignore_header_reads_a_file_that_has_fewer_constraints():
    result = solve(OPB.rsplit(b"+2 x7 +1", 1)[0], ignore_header=True)
    assert result.warnings == ["The header declares 2 constraints, but the file has 1."]
    assert result.upper_bound == -5


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("min: x1-x2-2 x3-4*x4 ; x1-~x2 >= 0 ;", -7),
        ("min: a -b - c-2*d ;", -4),
        ("min: +3 +2 x1 -10 +1 x2 +1 ; x1 >= 1 ;", -4),
        ("max: 5 - x1 ; x1 >= 1 ;", -4),
        ("min: 4 x1 +2 x2 +1 x3 ; 98765432109876543210 x1 +3 x2 +2 x3 >= 6 ; x2 + x3 >= 1 ;", 5),
        (
            f"min: x1 +2 x2 +4 x3 ; {10**30} x1 +{2 * 10**30} x2 +{3 * 10**30} x3 = {3 * 10**30} ;",
            3,
        ),
        (f"min: {2**63 - 1} x1 +{2**63 - 1} x2 ; x1 x2 >= 1 ;", 2**64 - 2),
        (f"soft: {2**63} ; [{2**63 - 1}] x1 >= 1 ; [{2**63 - 2}] ~x1 >= 1 ;", 2**63 - 2),
        ("min: +2 x1 +3 x2 ; +1 x1 +1 x2 != 0 ; +1 x1 -1 x2 != 1 ;", 3),
        ("+1 a₁ +1 a₂ >= 2 ; min: a₁ ;", 1),
        ("+1 a +1 b ≥ 2 ; min: a ;", 1),
        ("+2.0 x1 >= 1.0 ; min: 3.00 x1 +2.0 ;", 5),
        ("+1 a +1 b > 1; min: a + b ;", 2),
        ("y[1,2] + y[2,1] >= 1; min: y[1,2] + y[2,1] ;", 1),
        ("min: y(1, 2) ; y(1,2) >= 1 ;", 1),
        ("c a >= 1;\n3 0\n", 3),
        ("h 1 0 c a > 1;\n3 -1 0\n", 3),
        ("* #variable= 0 #constraint= 0", 0),
    ],
)
def test_ordinary_ways_to_write_a_sum_are_read(text, cost):
    assert solve(text.encode()).upper_bound == cost


@pytest.mark.parametrize(
    "name",
    ["y[1,2]", "y[-1][a]", "p_{1}^{a}", "p_{a_{1}}", "p_1^2", "z(1,b)", "y(1,-2)", "a.b", "größe"],
)
def test_a_name_may_have_indices(name):
    text = f"min: +1 {name} +2 y ;\n+1 ~{name} +1 ~y <= 1 ;"
    assert solve(text.encode()).values == {name: True, "y": False}


def test_blanks_in_an_index_do_not_make_another_name():
    assert solve(b"min: y[1, 2] ; y[1,2] >= 1 ;").values == {"y[1,2]": True}


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [("o -5\nv x1 x7 x10", "valid"), ("o -4\nv x1 x7 x10", "wrong"), ("v x1 -x7 x10", "wrong")],
)
def test_an_answer_to_an_opb_file_can_be_verified(answer, verdict, tmp_path, capsys):
    (tmp_path / "file").write_bytes(OPB)
    (tmp_path / "answer").write_text(answer)
    main(["verify", str(tmp_path / "file"), str(tmp_path / "answer")])
    assert capsys.readouterr().out.startswith(verdict)


def test_reading_can_be_cancelled_inside_a_long_line(monkeypatch):
    matches = opb._TOKEN.finditer("+3 x1 " * 10**4)
    monkeypatch.setattr(opb, "_TOKEN", Mock(finditer=lambda _: matches))
    monkeypatch.setattr(opb, "check_cancelled", Mock(side_effect=[None, None, CancelledError]))
    with pytest.raises(CancelledError):
        corehit.read(io.BytesIO(b"min: x1 ;"))
    assert len([*matches]) > 25_000


def test_declared_variables_survive_the_json_form():
    model = corehit.Model.read(io.BytesIO(b"* #variable= 9\nmin: x1 ;"))
    assert corehit.read(corehit.Model.from_json(model.to_json())).highest_variable == 9
