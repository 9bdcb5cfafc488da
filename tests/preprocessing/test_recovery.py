"""Recovered rows hold in every model, also of damaged encodings, and say what was encoded."""

import random
from itertools import combinations, product

import numpy as np
import pytest
from pysat.card import CardEnc, EncType
from pysat.solvers import Minisat22

import corehit
from corehit.base import tuning
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.preprocessing import preprocess, recovery
from corehit.preprocessing.recovery.all_different import recover_all_different
from corehit.preprocessing.recovery.counters import find_counters, recover_counters
from tests.formulas import Lists, colouring
from tests.ledgers import run


def diagram(lists, groups, limit):
    """A decision diagram for a sum over groups of exclusive (literal, weight) pairs."""
    layer, left = {0: None}, sum(max(weight for _, weight in group) for group in groups)
    for group in groups:
        left, following = left - max(weight for _, weight in group), {}
        for (total, state), (literal, weight) in product(layer.items(), [(None, 0), *group]):
            premises = [-each for each in (state, literal) if each]
            if total + weight > limit:
                lists.hard.append(premises)
            elif premises and total + weight + left > limit:
                if total + weight not in following:
                    lists.nv = following[total + weight] = lists.nv + 1
                lists.hard.append([*premises, following[total + weight]])
        layer = {0: None} | following


def totalizer(lists, inputs):
    """Both directions. Returns the outputs."""
    if len(inputs) == 1:
        return inputs
    one, other = totalizer(lists, inputs[::2]), totalizer(lists, inputs[1::2])
    outputs = list(range(lists.nv + 1, lists.nv + len(inputs) + 1))
    lists.nv += len(inputs)
    for i, j in product(range(len(one) + 1), range(len(other) + 1)):
        if i + j:
            premises = [-each for each in one[:i][-1:] + other[:j][-1:]]
            lists.hard.append([*premises, outputs[i + j - 1]])
        if i + j < len(inputs):
            lists.hard.append([*one[i : i + 1], *other[j : j + 1], -outputs[i + j]])
    return outputs


def encoded(seed):
    draw = random.Random(seed)
    count = draw.randint(5, 12)
    lists = Lists(count, [], [[each] for each in range(1, count + 1)], [1] * count)
    inputs = [draw.choice([1, 1, -1]) * each for each in range(1, count + 1)]
    if seed % 3 == 0:
        outputs = totalizer(lists, inputs)
        lists.soft += [[draw.choice([1, -1]) * output] for output in outputs]
        lists.wght += [2] * count
        lists.hard += [[-draw.choice(outputs)]] * draw.randint(0, 1)
    elif seed % 3 == 1:
        groups = [inputs[start : start + 2] for start in range(0, count, 2)]
        lists.hard += [[-one, -other] for group in groups for one, other in combinations(group, 2)]
        weighted = [[(each, draw.randint(1, 4)) for each in group] for group in groups]
        diagram(lists, weighted, draw.randint(2, count))
    else:
        kind = draw.choice([EncType.seqcounter, EncType.totalizer, EncType.cardnetwrk])
        clauses = CardEnc.atmost(inputs, draw.randint(1, count - 2), count, encoding=kind)
        lists.hard, lists.nv = clauses.clauses, clauses.nv
    return lists


def damaged(lists, seed):
    draw = random.Random(seed)
    for _ in range(draw.choice([0, 1, 1, 3])):
        clause = lists.hard.pop(draw.randrange(len(lists.hard)))
        changed = [-clause[0], *clause[1:]], [draw.randint(1, lists.nv), *clause[1:]]
        lists.hard += draw.choice([[], [changed[0]], [changed[1]], [clause, clause]])
    return lists


def each_row(rows):
    spans = zip(rows.terms.starts[:-1], rows.terms.starts[1:], rows.least, strict=True)
    for start, end, least in spans:
        yield rows.terms.literals[start:end].tolist(), rows.coefficients[start:end].tolist(), least


def can_break(formula, literals, coefficients, least):
    """By a search over the row's literals, with a SAT solver for the rest."""

    def search(solver, chosen, total):
        if total >= least or not solver.solve(chosen):
            return False
        if (place := len(chosen)) == len(literals):
            return True
        return search(solver, [*chosen, -literals[place]], total) or search(
            solver, [*chosen, literals[place]], total + coefficients[place]
        )

    with Minisat22(bootstrap_with=formula.hard) as solver:
        return search(solver, [], 0)


def test_rows_of_counters_hold_in_every_model():
    found = [0, 0, 0]
    for seed in range(600):
        lists = damaged(encoded(seed), seed)
        formula = corehit.read(lists)
        for row in each_row(recover_counters(formula)[0]):
            assert not can_break(formula, *row), seed
            found[seed % 3] += 1
    assert min(found) > 30


def test_the_kernel_stays_inside_its_arrays(monkeypatch):
    """As plain Python, where NumPy checks every index."""
    monkeypatch.setattr(find_counters, "compiled", find_counters.interpreted)
    formulas = (corehit.read(damaged(encoded(seed), seed)) for seed in range(30))
    assert sum(len(recover_counters(formula)[0]) for formula in formulas) > 5


def test_a_diagram_gives_back_its_weights_and_its_limit():
    lists = Lists(40, [[-each, -each - 1] for each in range(1, 40, 2)], [[1]], [1])
    diagram(lists, [[(each, 4), (each + 1, 5)] for each in range(1, 40, 2)], 47)
    ((literals, coefficients, least),) = each_row(recover_counters(corehit.read(lists))[0])
    assert dict(zip(literals, coefficients, strict=True)) == {-v: 5 - v % 2 for v in range(1, 41)}
    assert sum(coefficients) - least == 47


def test_a_sequential_at_most_one_is_one_row():
    clauses = CardEnc.atmost(list(range(1, 21)), 1, encoding=EncType.seqcounter)
    formula = corehit.read(Lists(clauses.nv, clauses.clauses, [[1]], [1]))
    rows, is_encoding = recover_counters(formula)
    ((literals, _, least),) = each_row(rows)
    assert (sorted(literals), least) == (list(range(-20, 0)), 19)
    assert is_encoding.all()


def roster(people, days, most):
    """Each day wants as many people as there are days, and each person works `most` at most."""
    lists = Lists(people * days, [], [], [])
    for person in range(people):
        diagram(lists, [[(person * days + day + 1, 1)] for day in range(days)], most)
    for day in range(days):
        outputs = totalizer(lists, list(range(day + 1, people * days + 1, days)))
        lists.soft += [[output] for output in outputs[:days]]
    lists.wght = [1] * len(lists.soft)
    return lists


def bound_of_the_lp(lists, **options):
    ledger = Ledger(*preprocess(corehit.read(lists), Options(**options)))
    return run("lp", ledger).bounds.lower_bound


@pytest.fixture
def recover_all(monkeypatch):
    recovery.COUNTERS.warm_up()
    recovery.ALL_DIFFERENT.warm_up()
    monkeypatch.setattr(tuning, "RECOVERY_MIN_CLAUSES", 0)


def test_the_lp_sees_that_a_roster_is_short_of_people(recover_all):
    lists = roster(people=12, days=9, most=5)
    assert bound_of_the_lp(lists) == 9 * 9 - 12 * 5
    assert bound_of_the_lp(lists, disable=("counter_recovery",)) < 10
    assert corehit.solve(lists, work_limit=10**9).status == "optimal"


def test_rows_of_all_different_hold_in_every_model():
    found = 0
    for seed in range(150):
        formula = corehit.read(damaged(colouring(seed, vertices=6, colours=5), seed))
        for row in each_row(rows := recover_all_different(formula)):
            assert not can_break(formula, *row), seed
        found += len(rows) > 0
    assert found > 50


def test_the_lp_sees_that_a_clique_needs_a_colour_for_each_vertex(recover_all):
    lists = colouring(0, vertices=14, colours=16, density=1)
    lists.hard += [[-use, *range(use - 224, 225, 16)] for use in range(225, 241)]
    assert bound_of_the_lp(lists) == 14
    assert bound_of_the_lp(lists, disable=("all_different", "symmetry_breaking")) < 5


def test_implied_literals_bound_a_recovered_group(recover_all):
    lists = Lists(12, [[-each, 12] for each in range(1, 9)], [[-12]], [1])
    diagram(lists, [[(each, 1)] for each in range(1, 9)], 1)
    formula = corehit.read(lists)
    rows = list(each_row(recovery.add_counters(formula, Options()).formula.rows))
    assert [np.sign(literals).sum() for literals, _, _ in rows] == [-8, -7]
    assert not any(can_break(formula, *row) for row in rows)
