"""The scanner of large JSON models must agree with the reader of single items, also on faults."""

import io
import json
import random

import pytest

import corehit
from corehit.formats import json_bulk
from corehit.formats.json_reader import parse_document

NAMES = ["a", "any", "not", 'q"]},', "tür\\", "\N{SNOWMAN}", "b: [1"]
VARIABLES = [*({"name": name} for name in NAMES), {"name": "n", "min": 0, "max": 3}]
VARIABLES.insert(2, {"name": "way", "values": ["bus", "bike"]})
OTHERS = [
    True,
    {"any": []},
    {"not": {"not": "a"}},
    {"any": ["a", {"variable": "way", "is": "bus"}]},
    {"all": ["a", "any"]},
    {"if": "a", "then": "not"},
    {"sum": ["n", "a"], "at_most": 2},
]


def document(draw):
    def literal():
        return draw.choice([name := draw.choice(NAMES), {"not": name}])

    def constraint():
        clause = {"any": [literal() for _ in range(draw.choice([1, 2, 3, 20]))]}
        body = draw.choice([literal(), clause, clause, draw.choice(OTHERS)])
        members = [("label", draw.choice([*NAMES, "", None]))] * draw.randrange(2)
        if is_soft := draw.randrange(2):
            members += [("weight", draw.choice([0, 7, 2.0, 0.25, "1/8"]))] * draw.randrange(2)
            members += [("rank", draw.choice([1, 2, 3.0]))] * draw.randrange(2)
        members.append(("prefer" if is_soft else "require", body))
        return dict(draw.sample(members, len(members)))

    constraints = [constraint() for _ in range(draw.randint(1, 12))]
    members = [("variables", VARIABLES), ("constraints", constraints), ("format", 1)]
    return json.dumps(
        dict(draw.sample(members, 3)),
        indent=draw.choice([None, 1, "\t"]),
        separators=draw.choice([(",", ":"), (" , ", " : ")]),
        ensure_ascii=draw.random() < 0.5,
    ).encode()


def outcome(text):
    try:
        model = corehit.Model.read(io.BytesIO(text))
        formula = corehit.read(model)
    except corehit.FormatError as error:
        return str(error)
    return model.to_json(), [*formula.hard], [*formula.soft], formula.weights.tolist()


@pytest.fixture
def both_ways(monkeypatch):
    def read(text, batch_bytes=1000):
        monkeypatch.setattr(json_bulk, "BATCH_BYTES", batch_bytes)
        monkeypatch.setattr(json_bulk, "COMPILE_FROM", len(text) + 1)
        singly = outcome(text)
        monkeypatch.setattr(json_bulk, "COMPILE_FROM", 0)
        return singly, outcome(text)

    return read


@pytest.mark.parametrize("batch_bytes", [1, 30, 1000])
def test_it_reads_the_same_model(both_ways, batch_bytes):
    for seed in range(40):
        singly, in_bulk = both_ways(text := document(random.Random(seed)), batch_bytes)
        assert singly == in_bulk, seed
        assert not isinstance(singly, str), seed
        assert isinstance(parse_document(text)["constraints"], json_bulk.ScannedConstraints)


def test_damage_gives_the_same_model_or_is_refused_too(both_ways):
    refusals = 0
    for seed in range(600):
        draw = random.Random(seed)
        text = document(draw)
        at = draw.randrange(text.index(b'"constraints"'), len(text))
        new = draw.choice([b"", *(bytes([byte]) for byte in b'{}[],:"\\ \n\x0c\x01-0x\xff')])
        singly, in_bulk = both_ways(text[:at] + new + text[at + draw.randrange(2) :])
        assert singly == in_bulk, seed
        refusals += isinstance(singly, str)
    assert 200 < refusals < 590


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ('{"require": {"any": ["a", "nto"]}}', "constraints[40]: there is no variable 'nto'. Did"),
        ('{"require": {"not": "way"}}', "constraints[40]: <Choice 'way'> is not a constraint"),
        ('{"require": "a", "weight": 2}', "constraints[40]: 'weight' cannot be a member"),
        ('{"require": "a", "prefer": "a"}', "constraints[40]: 'prefer' cannot be a member"),
        ('{"prefer": "a", "weight": -2}', "constraints[40]: the weight -2"),
        ('{"prefer": "a", "weight": null}', "constraints[40]: the member 'weight' is null"),
        ('{"prefer": "a", "rank": 0}', "constraints[40]: the rank 0"),
        ('{"prefer": "a", "label": 5}', "constraints[40]: a label must be a string"),
        ('{"label": "a"}', "constraints[40]: {'label': 'a'} must be an object with"),
        ('{"prefer": "a", "rank": 1, "rank": 1}', "the key 'rank' twice"),
        ('{"require": {"not": "a", "not": "a"}}', "the key 'not' twice"),
        ('{"require": "a"}], "constraints": [{"require": "a"}', "the key 'constraints' twice"),
        ('{"require": {"any": ["a",]}}', "line 41: the JSON is broken at column 26"),
        ('{"require": "a"},', "line 41: the JSON is broken at column 18"),
    ],
)
def test_a_fault_is_named_with_its_place(both_ways, item, cause):
    items = '{"require": {"any": ["a", {"not": "any"}]}},\n' * 40 + item
    text = f'{{"variables": {json.dumps(VARIABLES)}, "constraints": [{items}]}}'
    singly, in_bulk = both_ways(text.encode())
    assert singly == in_bulk
    assert cause in in_bulk


def test_plain_clauses_do_not_pass_through_the_reader_of_single_items(monkeypatch):
    monkeypatch.setattr(json_bulk, "COMPILE_FROM", 0)
    soft = {"rank": 2, "prefer": {"any": ["a", {"not": "any"}]}, "weight": 0.5, "label": "x"}
    constraints = [{"require": "a"}, soft, {"require": True}, {"prefer": {"not": "a"}}]
    text = json.dumps({"constraints": constraints}, indent=1).encode()
    model = corehit.Model.from_json({"variables": VARIABLES})
    left = parse_document(text)["constraints"].add_clauses(model._statement)
    assert [(index, json.loads(item)) for index, item in left] == [(2, {"require": True})]
    assert len(model._statement.rules) == 3
