import pytest

import corehit
from corehit.solving.options import parse_options
from tests.formulas import random_formula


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
