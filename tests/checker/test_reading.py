"""The checker's own parsers: on awkward files, and on damaged ones."""

import csv
import gzip
import lzma
import random
from itertools import product
from math import inf
from pathlib import Path

import pytest

import corehit
from corehit.checker import Refusal, check_proof, lines_of, parse_formula

CASES = Path(__file__).parents[1] / "cases"
with (CASES / "expected.tsv").open() as table:
    READABLE = [row for row in csv.DictReader(table, delimiter="\t") if row["outcome"] != "error"]

FORMULA = "c A triangle.\np wcnf 3 6 9\n9 1 2 0\n9 2 3 0\nh 1 3 0\n1 -1 0\n1 -2 0 c Why.\n1 -3 0\n"
PROOF = """pseudo-Boolean proof version 3.0
f 3;
red 2 ~y1 1 x1 1 x2 1 x3 >= 2 : y1 -> 0;
@half pol 1 2 + 3 + 2 d x1 + 2 * s;
soli x1 x2 ~x3 : 2;
rup 1 x1 >= 1;
del id 4 @half;
rup >= 1;
output NONE;
conclusion BOUNDS 2 : -1 2 : x1 x2 ~x3;
end pseudo-Boolean proof;
"""


def optimum(formula):
    variables = {literal & ~1 for clause in formula.hard + formula.soft for literal in clause}
    costs = (formula.cost(set(true)) for true in product(*((x, x + 1) for x in variables)))
    return min((cost for cost in costs if cost is not None), default=inf)


@pytest.mark.parametrize("case", READABLE, ids=lambda case: case["file"])
def test_an_awkward_file_has_the_optimum_that_it_should(case):
    lines = lines_of(CASES / case["file"])
    if "." in case["cost"]:
        with pytest.raises(Refusal, match="not whole"):
            parse_formula(lines)
    else:
        cost = inf if case["outcome"] == "unsat" else int(case["cost"])
        assert optimum(parse_formula(lines)) == cost


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: lzma.compress(text.encode("utf-16")),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").replace(" ", "\xa0").encode("latin-1") + b"\x1a",
    ],
)
def test_how_a_file_was_saved_does_not_matter(saved, tmp_path):
    (formula := tmp_path / "formula.bz2").write_bytes(saved(FORMULA))
    (proof := tmp_path / "proof").write_bytes(saved(PROOF))
    assert check_proof(parse_formula(lines_of(formula)), lines_of(proof)) == (2, 2)


@pytest.mark.parametrize("text", ["p cnf 2 3\nh 1 0\n-1 0\n-1 0", "h 1 0\n2 -1 0\n%0"])
def test_it_reads_the_odd_files_that_the_solver_lets_through(text):
    assert optimum(parse_formula(text.splitlines())) == 2


def test_what_is_cut_off_is_refused(tmp_path):
    for size in range(len(PROOF) - 1):
        with pytest.raises(Refusal):
            check_proof(parse_formula(FORMULA.splitlines()), PROOF[:size].splitlines())
    with pytest.raises(Refusal, match="the end of the file"):
        parse_formula(["h 1 2"])
    (path := tmp_path / "proof").write_bytes(gzip.compress(PROOF.encode())[:-20])
    with pytest.raises(Refusal, match="cut off"):
        check_proof(parse_formula(FORMULA.splitlines()), lines_of(path))


def _damaged(text, rng):
    odd = [*"01;:%~@*ds+hp.²", "-1", "1e9", "x1", "~~x1", "INF", ">=", "9" * 5000, "\0", "\n"]
    words = text.replace("\n", " \n ").replace(";", " ;").split(" ")
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(words))
        new = rng.choices(rng.choice([odd, words]), k=rng.randint(0, 2))
        words[place : place + rng.randint(0, 2)] = new
    return rng.choice([" "] * 30 + [""]).join(words).splitlines()


def test_what_the_solver_reads_the_checker_reads_the_same(tmp_path):
    rng, compared = random.Random(0), 0
    texts = [(CASES / case["file"]).read_bytes() for case in READABLE]
    odd = [
        *b"0 -0 +1 c C H % 1e1 2. 007 \x1a \xa0 \xc2\xa0 \xef\xbb\xbf".split(),
        b"\n",
        b"\r",
        b"",
    ]
    for _ in range(1000):
        place = rng.randint(0, len(text := rng.choice(texts)))
        added = rng.choice([b"%b", b" %b "]) % rng.choice(odd)
        (path := tmp_path / "file").write_bytes(text[:place] + added + text[place:])
        try:
            read = corehit.read(path, ignore_header=True)
        except corehit.FormatError:
            continue
        if not read.decimal_places:
            formula, compared = parse_formula(lines_of(path)), compared + 1
            assert [weight for _, weight in formula.objective] == read.weights.tolist()
            for ours, theirs in (formula.hard, read.hard), (formula.soft, read.soft):
                names = ([f"x{x}".replace("x-", "~x") for x in c] for c in read.as_written(theirs))
                assert [*map(set, ours)] == [{*map(formula.names.get, each)} for each in names]
    assert compared > 200


def test_damage_gives_a_refusal_or_true_bounds():
    rng, accepted = random.Random(0), 0
    for index in range(2000):
        try:
            formula = parse_formula(_damaged(FORMULA, rng) if index % 2 else FORMULA.splitlines())
            bounds = check_proof(formula, PROOF.splitlines() if index % 2 else _damaged(PROOF, rng))
        except Refusal:
            continue
        accepted += 1
        assert bounds.lower_bound <= optimum(formula) <= bounds.upper_bound
    assert 50 < accepted < 1500
