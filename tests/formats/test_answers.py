"""`v` lines: as we write them, and as `verify` and `--warm-start` read them."""

import io

import pytest

import corehit
from corehit.formats.evaluation import answer_lines, variable_sizes
from corehit.formats.warm_start import read_warm_start
from corehit_app.cli import main

WCNF = "h 1 2 0\n3 -1 0\n5 -2 0\n"
FROM_ZERO = "min: x0 + x1 + x2 + x10 ;\nx2 >= 1 ;\n"
SPARSE = "min: x1 + x10 + x11 ;\nx10 >= 1 ;\n"


def answer(text):
    formula = corehit.read(io.BytesIO(text.encode()))
    return answer_lines(corehit.solve(formula), formula.highest_variable, variable_sizes(formula))


def test_the_v_line_covers_the_declared_variables():
    text = "* #variable= 6 #constraint= 1\nmin: x1 +2 x2 ;\nx1 + x2 >= 1 ;\n"
    assert answer(text) == ["s OPTIMUM FOUND", "o 1", "v 100000"]


def test_comments_say_which_digit_is_which_name():
    names = [f"c digit {n} is {name}" for n, name in enumerate(["x0", "x1", "x10", "x2"], 1)]
    assert answer(FROM_ZERO) == [*names, "s OPTIMUM FOUND", "o 1", "v 0001"]


def test_a_name_cannot_break_out_of_its_comment():
    text = r"""{"variables": [{"name": "n", "min": 1, "max": 6}, {"name": "a\nv 1"}],
        "constraints": [{"minimise": ["n"]}]}"""
    assert answer(text)[:2] == ["c digits 1 to 3 encode n = 1", r'c digit 4 is "a\nv 1"']


@pytest.mark.parametrize(
    ("text", "claim", "verdict"),
    [
        (WCNF, "o 3\nv 10\ns OPTIMUM FOUND\no 3\nv 00\n", "wrong: the model breaks"),
        (WCNF, "o 5\nv 01\no 3\nv 10\ns OPTIMUM FOUND\n", "costs 3"),
        (WCNF, "v 01\nv 10\n", "costs 3"),
        (WCNF, "v -1 2 0\nv 1\nc more\nv -2 0\n", "costs 3"),
        (WCNF, "v 1 0\n", "costs 3"),
        (WCNF, "v 100\n", "only 2 variables"),
        (WCNF, "v 10\nv 1\n", "only 2 variables"),
        (WCNF, "v 1 -2 3\n", "only 2 variables"),
        ("4 -1 0", "v 1 0\n", "costs 4"),
        ("p wcnf 0 0", "v\n", "costs 0"),
        ("p wcnf 0 0", "v 0\n", "costs 0"),
        (SPARSE, "v x1 x10 x11", "costs 3"),
        (SPARSE, "v 1 10 11", "costs 3"),
        (FROM_ZERO, "v 0001", "costs 1"),
        (FROM_ZERO, "v -x0 -x1 x2 -x10", "costs 1"),
        (FROM_ZERO, "v -x0 -x1 -x2 x10", "wrong"),
        (FROM_ZERO, "v -x0 -x1 x2 -x10 -x2", "x2 both values"),
        (FROM_ZERO, "v -x0 -x1 x2 -x3", "no variable 'x3'"),
    ],
)
def test_verify_checks_the_last_model_and_all_of_it(text, claim, verdict, tmp_path, capsys):
    (tmp_path / "file").write_text(text)
    (tmp_path / "answer").write_text(claim)
    code = main(["verify", str(tmp_path / "file"), str(tmp_path / "answer")])
    assert (code, verdict in "".join(capsys.readouterr())) == ("costs" not in verdict, True)


@pytest.mark.parametrize(("text", "flag"), [("p cnf 1 2\n-1 0", "--ignore-header"), ("", "--mse")])
def test_verify_reads_the_file_as_solve_did(text, flag, tmp_path):
    (tmp_path / "file").write_text(text)
    (tmp_path / "answer").write_text("v 1" if text else "v")
    words = ["verify", str(tmp_path / "file"), str(tmp_path / "answer")]
    assert (main(words), main([*words, flag])) == (1, 0)


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("o 5\nv 01\no 3\nv 10\n", [1, -2]),
        ("v x1 -x10 x11", [1, -10, 11]),
        ("c by hand\n1, 10\n11 0", [1, 10, 11]),
        ("v x0 -x1", {"x0": True, "x1": False}),
        ("s UNKNOWN\n", []),
    ],
)
def test_a_warm_start_is_the_last_model(text, start):
    assert read_warm_start(io.BytesIO(text.encode())) == start
