from fractions import Fraction

import numpy as np
import pytest

import corehit
from corehit.base.job_options import JOB_OPTIONS
from corehit.base.options import parse_table
from corehit.solving.options import parse_options
from tests.formulas import Lists, random_formula


def test_an_unknown_option_suggests_the_nearest():
    with pytest.raises(corehit.OptionError, match="Did you mean 'time_limit'"):
        corehit.solve("never read.wcnf", timelimit=3)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("time_limit", 0),
        ("time_limit", "nan"),
        ("time_limit", True),
        ("gap", 5),
        ("threads", 1.5),
        ("engine", "rc2"),
        ("exact", "perhaps"),
        ("seed", -1),
        ("disable", 3),
    ],
)
def test_a_bad_value_is_told_what_would_do(name, value):
    with pytest.raises(corehit.OptionError, match=f"{name} must be"):
        parse_options({name: value})


def test_text_and_values_mean_the_same():
    text = {"time_limit": "2.5", "exact": "true", "threads": "2", "disable": "seeding, hardening"}
    values = {"time_limit": 2.5, "exact": True, "threads": 2, "disable": ["hardening", "seeding"]}
    assert parse_options(text) == parse_options(values)


def test_a_technique_that_does_not_exist_only_warns():
    result = corehit.solve(random_formula(3), disable="minimization")
    assert result.status == "optimal"
    assert "Did you mean 'minimisation'" in result.warnings[0]


def test_numbers_of_any_type_keep_their_value():
    assert parse_table(JOB_OPTIONS, [("priority", -1.0)])["priority"] == -1
    assert parse_options({"seed": float(2**60)}).seed == 2**60
    targets = [Fraction(3, 2), Fraction(20), Fraction(-1, 10**9), float(2**60)]
    assert [Fraction(parse_options({"target": each}).target) for each in targets] == targets
    weights = [np.float32(50331648), float(2**60)]
    assert corehit.read(Lists(1, [], [[1], [1]], weights)).weights.tolist() == [50331648, 2**60]
