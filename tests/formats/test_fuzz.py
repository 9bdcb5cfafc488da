"""Any bytes give a result or a `FormatError`, in work that is linear in their number."""

import cProfile
import gzip
import io
import random
import re

import pytest

import corehit
from corehit.formats.evaluation import read_answer
from corehit.solving.sources import parse

SAMPLES = {
    "wcnf": b"c a note\nh 1 -2 0\nh 2 3 0\n5 -1 0\n2.5 -2\n-3 0\n",
    "older wcnf": b"p wcnf 3 4 10\n10 1 -2 0\n10 2 3 0\n5 -1 0\n2 -2 -3 0\n",
    "cnf": b"p cnf 3 3\n1 -2 0\n2 3 0\n-1 0\n%\n0\n",
    "opb": b"* #variable= 3 #constraint= 2\nmin: -3 x1 +2 x1 x3 +7 ;\n"
    b"+2 x1 -1 ~x2 >= 1 ;\n+1 x2 +4 x3 != 4 ;\n",
    "opb with names": b"max: 2 y[1,2] - p_{1}^{a} ;\n3 * y[1,2] + z(1,b) <= 3 ;\n",
    "wbo": b"soft: 9 ;\n[5] +1 x1 +1 x2 >= 2 ;\n[6] +1 ~x1 = 1 ;\n+1 x2 +1 x3 >= 1 ;\n",
    "json clauses": b'{"hard": [[1, -2], [2]], "soft": [{"weight": 3.5, "literals": [-1]}]}',
    "json model": b'{"variables": [{"name": "a"}, {"name": "n", "min": 1, "max": 4}, '
    b'{"name": "c", "values": ["x", 2]}], "constraints": [{"minimise": [[2, "n"], "a"]}, '
    b'{"require": {"if": {"not": "a"}, "then": {"sum": ["n"], "at_least": 2}}, "label": "l"}, '
    b'{"prefer": {"any": [{"variable": "c", "is": 2}]}, "weight": 3, "rank": 2}]}',
}
PIECES = [
    *b"0 -0 1 - + ~ . e9 1e999 0.1 NaN null true [] {} [ ] { } ( ) , : ; * ^ % = < !=".split(),
    *b'h p c x x0 min: soft: "a" "" \\ud800 2147483648 18446744073709551616'.split(),
    *(b" ", b"\n", b"\r", b"\0", b"\xff", b"\x1a", b"9" * 5000),
    *(character.encode() for character in "≥²٣\N{MINUS SIGN}\N{NO-BREAK SPACE}"),
]


def mutated(data, draw):
    tokens = re.findall(rb'"[^"]*"|\w+|.', data, re.DOTALL)
    for _ in range(draw.choice([1, 1, 2, 4])):
        place = draw.randrange(len(tokens) + 1)
        piece = draw.choice([b"", draw.randbytes(1), draw.choice(tokens), *draw.sample(PIECES, 3)])
        tokens[place : place + draw.choice([0, 1, 1, 3])] = [piece]
    return b"".join(tokens)


def is_read(data, read=corehit.read):
    try:
        read(io.BytesIO(data))
    except corehit.FormatError:
        return False
    return True


def calls_to_parse(data):
    with cProfile.Profile() as profile:
        is_read(data, parse)
    return sum(entry.callcount for entry in profile.getstats())


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_mutated_file_is_read_or_refused(kind):
    draw = random.Random(kind)
    assert is_read(SAMPLES[kind])
    assert {is_read(mutated(SAMPLES[kind], draw)) for _ in range(500)} == {True, False}


@pytest.mark.parametrize("kind", ["wcnf", "older wcnf", "cnf"])
def test_the_scanner_gives_one_verdict_however_it_runs(kind, scanning, request):
    draw = random.Random(kind)
    files = [mutated(SAMPLES[kind], draw) for _ in range(100)]
    verdicts = [*map(is_read, files)]
    request.getfixturevalue("monkeypatch").undo()
    assert verdicts == [*map(is_read, files)]


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: data.decode().encode("utf-16")])
def test_mutated_compression_or_encoding_is_read_or_refused(pack):
    draw = random.Random(0)
    assert False in {is_read(mutated(pack(SAMPLES["wcnf"]), draw)) for _ in range(200)}


@pytest.mark.parametrize("kind", ["wcnf", "opb with names"])
def test_a_mutated_answer_is_read_or_refused(kind):
    draw, formula = random.Random(kind), corehit.read(io.BytesIO(SAMPLES[kind]))
    answers = [b"o 5\nv 011\ns OPTIMUM FOUND\n", b"v 1 -2\nv 3 0\n", b"v y[1,2] -z(1,b) p_{1}^{a}"]
    verdicts = {
        is_read(mutated(draw.choice(answers), draw), lambda file: read_answer(file, formula))
        for _ in range(500)
    }
    assert verdicts == {True, False}


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_repeated_stretch_takes_linear_work(kind):
    draw, data = random.Random(kind), SAMPLES[kind]
    for _ in range(25):
        start = draw.randrange(len(data))
        end = start + draw.randint(1, 30)
        few, many = (
            calls_to_parse(data[:start] + data[start:end] * count + data[end:])
            for count in (20, 160)
        )
        assert many < 12 * few
