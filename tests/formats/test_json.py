import io
import json

import pytest

import corehit
from corehit.base.options import ReadOptions
from corehit.solving.sources import load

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


def test_functions_and_resources_written_by_hand():
    ride = {"element": {"keys": ["bus", "bike"], "items": [2, 1]}, "index": "go by"}
    trip, lunch = {"start": "hour", "duration": ride}, {"start": 8, "duration": 2.5}
    model = read(
        {"require": {"no_overlap": [trip, lunch | {"present": "rain"}]}},
        {"require": {"cumulative": [trip, lunch], "demands": [1, "rain"], "capacity": 1}},
        {"require": {"xor": ["rain", {"sum": {"remainder": ["hour", 2]}, "exactly": 0}]}},
        {"minimize": [["1/2", {"abs": ["hour", -6]}], {"product": [ride, "hour"]}], "label": "a"},
        {"maximise": {"minimum": ["hour", [[0.5, "hour"], 4]]}, "label": "b", "weight": 0},
    )
    result = corehit.solve(model)
    assert result.values == {"rain": True, "go by": "bike", "hour": 7}
    assert result.objectives == {"a": 7.5, "b": 7}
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
        ({"prefer": "rain", "weight": None}, "'weight' is null"),
        ({"minimise": ["rain"], "rank": None}, "'rank' is null"),
        ({"require": {"sum": ["hour"], "at_least": None, "at_most": 8}}, "'at_least' is null"),
        ({"require": {"condition": 0}}, "no condition 0"),
        ({"must": "rain"}, "one of the members require"),
        ({"require": {"if": "rain"}}, "'then' is missing"),
        ({"require": {"any": "rain"}}, "a list is needed"),
        ({"require": {"sum": ["hour"]}}, "needs exactly"),
        ({"require": {"sum": [["half", "hour"]], "at_most": 4}}, "not a number"),
        ({"require": {"maximum": ["hour"]}}, "is not a constraint"),
        ({"minimise": {"product": ["hour"]}}, "two sums"),
        ({"minimise": {"element": [1, 2], "index": "hour"}}, "has no entry"),
        ({"minimise": {"element": {"keys": [7], "items": []}, "index": "hour"}}, "each key"),
        ({"require": {"no_overlap": [{"start": "hour"}]}}, "'duration' is missing"),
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


def text_of(constraints):
    return f'{{"variables": {json.dumps(VARIABLES)}, "constraints": [{constraints}]}}'.encode()


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (text_of('{"require": "rain", "require": true}'), "require"),
        (text_of('{"require": {"sum": ["hour"], "at_most": 8, "at_most": 9}}'), "at_most"),
        (b'{"hard": [[1]], "soft": [], "hard": [[2]]}', "hard"),
    ],
)
def test_a_key_given_twice_is_refused(text, key):
    with pytest.raises(corehit.FormatError, match=f"'{key}' twice"):
        corehit.read(io.BytesIO(text))


def test_what_was_stored_in_format_1_keeps_its_meaning():
    text = text_of('{"prefer": "rain", "weight": 9, "weight": null, "rank": null}')
    assert load(io.BytesIO(text), ReadOptions(as_format_1=True)).weights.tolist() == [1]


def test_a_whole_float_is_an_integer():
    document = {
        "variables": [{"name": "hour", "min": 7.0, "max": 1e1}],
        "constraints": [{"minimise": [[2.0, "hour"]], "rank": 1.0}],
        "numbers": [3.0],
    }
    for source in (io.BytesIO(json.dumps(document).encode()), corehit.Model.from_json(document)):
        result = corehit.solve(source, threads=1)
        assert (repr(result.upper_bound), repr(result.values)) == ("14", "{'hour': 7}")
        assert result.assignment == [-3, -4]


def test_a_listed_condition_may_be_used_anywhere_after_it():
    model = read(
        {"require": {"condition": 1}},
        {"minimise": [[5, {"condition": 0}], "hour"]},
        conditions=[{"sum": ["hour"], "at_most": 8}, {"any": [{"condition": 0}, "rain"]}],
    )
    values = corehit.solve(model, threads=1).values
    assert (values["hour"], values["rain"]) == (9, True)


def test_any_depth_of_brackets_and_any_size_of_number_gets_a_format_error():
    deep = [f'{{"require": {"[" * depth}{"]" * depth}}}' for depth in range(800, 1100)]
    for constraint in [*deep, f'{{"minimise": [{"9" * 4299}], "weight": 9999.5}}']:
        with pytest.raises(corehit.FormatError):
            corehit.read(io.BytesIO(text_of(constraint)))


def test_a_stray_member_beside_clauses_is_named():
    with pytest.raises(corehit.FormatError, match="Did you mean 'soft'"):
        corehit.read(io.BytesIO(b'{"hard": [[1]], "softs": []}'))


def test_a_later_format_is_refused():
    with pytest.raises(corehit.FormatError, match="Upgrade"):
        read(format=2)
