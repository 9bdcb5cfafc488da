import io
import operator
import random
from itertools import product

import pytest

import corehit
from corehit.formats.flatzinc import read_flatzinc

TEXT = """% A comment; with a semicolon
predicate fzn_all_different_int(array [int] of var int: x);
array [1..2] of int: weights = [2, -0x3];
var {1, 4, 6}: x :: output_var;
var 1..9: y :: output_var :: is_defined_var;
var bool: b :: output_var;
var 0..1: counted :: var_is_introduced;
var -99..99: gain;
array [1..3] of var int: all :: output_array([1..3]) = [x, y, 6];
constraint fzn_all_different_int(all) :: mzn_constraint_name("apart; really");
constraint int_lin_le_reif(weights, [x, y], 0, b);
constraint bool2int(b, counted);
constraint int_lin_eq([1, -3, 1, -5], [gain, x, y, counted], 0) :: defines_var(gain);
solve :: seq_search([int_search(all, first_fail, indomain_min, complete)]) maximize gain;
"""


def file(text):
    return io.BytesIO(text.encode())


def test_a_file_is_solved_and_explained_by_its_names():
    result = corehit.solve(file(TEXT))
    assert (result.values, result.objectives) == ({"x": 4, "y": 3, "b": True}, {"objective": 14})
    explanation = corehit.explain(
        file(TEXT.replace("solve ::", "constraint int_eq(y, 6);\nsolve ::"))
    )
    assert [str(each) for each in explanation.conflict] == ["line 10: apart; really", "line 14"]


def truncated(a, b):
    return int(a / b)


MEANINGS = {
    "int_div(x, y, z)": lambda x, y, z: y != 0 and truncated(x, y) == z,
    "int_mod(x, y, z)": lambda x, y, z: y != 0 and x - y * truncated(x, y) == z,
    "int_pow(x, y, z)": lambda x, y, z: (x != 0 or y >= 0) and int(x**y) == z,
    "int_times(x, 2, z)": lambda x, y, z: 2 * x == z,
    "int_min(x, y, 1)": lambda x, y, z: min(x, y) == 1,
    "array_var_int_element(x, [y, 2], z)": lambda x, y, z: x in (1, 2) and [y, 2][x - 1] == z,
    "set_in(x, {-3, 0, 1})": lambda x, y, z: x in (-3, 0, 1),
    "int_lin_ne([2, -1], [x, 3], 1)": lambda x, y, z: x != 2,
    "corehit_table([x, y], [1, 2, 9, 9, 0, -1])": lambda x, y, z: (x, y) in [(1, 2), (0, -1)],
}


@pytest.mark.parametrize(("suffix", "relation"), [("_reif", operator.eq), ("_imp", operator.le)])
@pytest.mark.parametrize(("call", "meaning"), MEANINGS.items(), ids=MEANINGS)
def test_a_predicate_means_what_flatzinc_says(call, meaning, suffix, relation):
    reified = call.replace("(", f"{suffix}(")[:-1] + ", b)"
    text = "var -3..3: x; var -3..3: y; var -3..3: z; var bool: b;"
    text += f"constraint {reified}; solve satisfy;"
    statement = read_flatzinc(text.encode()).model._statement
    for *numbers, b in product(*[range(-3, 4)] * 3, [False, True]):
        values = dict(zip("xyzb", [*numbers, b], strict=True))
        assert (statement.first_broken(values) is None) == relation(b, meaning(*numbers)), values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("var 0.0..1.0: x;\nsolve satisfy;", "line 1: floats are not supported"),
        ("var bool: b;\nvar set of 1..3: s;\nsolve satisfy;", "line 2: set variables"),
        ("var bool: b;\nconstraint sudoku(b);\nsolve satisfy;", "line 2: there is no predicate"),
        ("var bool: b;\nconstraint int_le(b);\nsolve satisfy;", "line 2: the arguments"),
        ("var bool: b;\nconstraint int_le(b, c);\nsolve satisfy;", "'c' is not declared"),
        ("var bool: b;\nvar bool: b;\nsolve satisfy;", "declared twice"),
        ("var 1..3: x;\nconstraint x < 2;\nsolve satisfy;", "minizinc --solver corehit"),
        ("var bool: b;\nconstraint bool_eq(b, true);\n", "cut off"),
        ("var bool: b;\nsolve satis", "cut off"),
    ],
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(corehit.FormatError, match=cause):
        corehit.read(file(text))


def test_any_damage_gives_a_model_or_a_format_error():
    draw, refused = random.Random(0), 0
    for _ in range(400):
        words = TEXT.replace(",", " , ").replace("(", " ( ").replace(")", " ) ").split(" ")
        words[draw.randrange(len(words))] = draw.choice([*words, "", "1.5", "{}", "[]", "3..1"])
        try:
            read_flatzinc(" ".join(words).encode())
        except corehit.FormatError:
            refused += 1
    assert 100 < refused < 400
