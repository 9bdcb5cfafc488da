"""Rules are stored by column, and come back as they were written."""

import copy
import random

import pytest

import corehit
from corehit.modelling import flattening


def test_a_clause_comes_back_as_it_was_written():
    model = corehit.Model()
    a, way, b = model.boolean("a"), model.choice("way", ["bus", "bike"]), model.boolean("b")
    written = [a, ~b, a | (way != "bus") | ~b, (way == "bike").implies(a | b), a & b]
    for rank, constraint in enumerate(written, 1):
        model.prefer(constraint, f"wish {rank}", weight=2 * rank, rank=rank)
    rules = model._statement.rules
    assert list(rules.others) == [4]
    assert [(str(r.body), r.label, r.weight, r.rank) for r in rules] == [
        (str(constraint), f"wish {n}", 2 * n, n) for n, constraint in enumerate(written, 1)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_clauses_are_encoded_alike_in_bulk_and_one_by_one(seed, monkeypatch):
    model, draw = corehit.Model(), random.Random(seed)
    n, booleans = model.integer("n", 0, 3), model.booleans("b", 4).tolist()
    for _ in range(30):
        a, b = draw.sample(booleans, 2)
        constraint = draw.choice([a, ~a | b, a | b, ~b, a & b, a | (n >= 2)])
        if draw.randrange(2):
            model.require(constraint)
        else:
            model.prefer(constraint, weight=draw.randrange(9), rank=draw.randint(1, 2))
    encodings = []
    for bulk_from in (0, 99):
        monkeypatch.setattr(flattening, "BULK_FROM", bulk_from)
        formula = corehit.read(model)
        encodings.append(([*formula.hard], [*formula.soft], [*formula.weights], formula.origins))
    assert encodings[0] == encodings[1]


def test_the_labels_of_a_copy_are_its_own():
    model = corehit.Model()
    model.prefer(a := model.boolean("a"), "wish")
    model.set_weight("wish", 2)
    other = copy.copy(model)
    other.prefer(~a, "wish")
    other.set_weight("wish", 5)
    model.prefer(~a, "another")
    model.set_weight("wish", 3)
    assert [corehit.read(each).weights.tolist() for each in (model, other)] == [[3, 1], [5, 5]]


def test_every_change_is_a_new_revision():
    model = corehit.Model()
    revisions = [model._statement.revision]
    for change in (
        lambda: model.boolean("a"),
        lambda: model.prefer(model["a"], "wish"),
        lambda: model.set_weight("wish", 2),
    ):
        change()
        revisions.append(model._statement.snapshot().revision)
    assert revisions == sorted(set(revisions))


@pytest.mark.parametrize("typed", ["firefx-esr", "Firefox-ESR", "fierfox-esr", "firefox"])
def test_a_mistyped_name_is_found_among_thousands(typed):
    model, draw = corehit.Model(), random.Random(0)
    for number in range(3000):
        model.boolean("".join(draw.choices("firefox-lib", k=draw.randint(3, 20))) + str(number))
    model.boolean("firefox-esr")
    with pytest.raises(corehit.ModelError, match="Did you mean 'firefox-esr'"):
        model[typed]
