import io
import json

import pytest

import corehit

VARIABLES = [
    {"name": "rain"},
    {"name": "go by", "values": ["bus", "bike"]},
    {"name": "hour", "min": 7, "max": 10},
]


def read(*constraints, **members):
    document = {"variables": VARIABLES, "constraints": constraints, **members}
    return corehit.Model.read(io.BytesIO(json.dumps(document).encode()))


def test_a_model_written_by_hand():
    model = read(
        {"require": "rain"},
        {"require": {"if": "rain", "then": {"variable": "go by", "is": "bus"}}},
        {"require": {"variables": ["go by", "hour"], "forbidden": [["bus", 10]]}},
        {
            "prefer": {"sum": ["hour", [2, "rain"], -1], "exactly": 11},
            "weight": 0.25,
            "label": "ten",
        },
        {"maximise": ["hour"], "weight": "1.5", "label": "sleep"},
    )
    result = corehit.solve(model)
    assert result.values == {"rain": True, "go by": "bus", "hour": 9}
    assert [(each.label, each.weight) for each in result.broken] == [
        ("ten", 0.25),
        ("sleep", -13.5),
    ]
    assert corehit.Result.from_json(json.loads(json.dumps(result.to_json()))) == result


def nested(depth):
    return {"not": nested(depth - 1)} if depth else "rain"


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        ({"require": "rian"}, "Did you mean 'rain'?"),
        ({"require": "hour"}, "is not a constraint"),
        ({"require": "rain", "weight": 2}, "'weight' cannot be a member"),
        ({"prefer": "rain", "wieght": 2}, "Did you mean 'weight'?"),
        ({"prefer": "rain", "weight": [2]}, "not a number"),
        ({"must": "rain"}, "one of the members require"),
        ({"require": {"if": "rain"}}, "'then' is missing"),
        ({"require": {"any": "rain"}}, "a list is needed"),
        ({"require": {"sum": ["hour"]}}, "needs exactly"),
        ({"require": {"sum": [[0.5, "hour"]], "at_most": 4}}, "not a whole number"),
        ({"require": {"sum": [[1, 2, 3]], "at_most": 4}}, "not a pair"),
        ({"require": {"variable": ["hour"], "is": 7}}, "no variable"),
        ({"require": {"variable": "go by", "is": {}}}, "has no value"),
        ({"require": None}, "must be an object"),
        ({"require": nested(200)}, "nested over 100 deep"),
    ],
)
def test_a_fault_is_named_with_its_place(constraint, cause):
    with pytest.raises(corehit.FormatError, match=r"^constraints\[1\]: ") as caught:
        read({"require": True}, constraint)
    assert cause in str(caught.value)


def test_a_stray_member_beside_clauses_is_named():
    with pytest.raises(corehit.FormatError, match="Did you mean 'soft'"):
        corehit.read(io.BytesIO(b'{"hard": [[1]], "softs": []}'))


def test_a_later_format_is_refused():
    with pytest.raises(corehit.FormatError, match="Upgrade"):
        read(format=2)
