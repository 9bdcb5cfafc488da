"""Parts that share no variable are solved apart."""

import random

import numpy as np
import pytest

from corehit.base import tuning
from corehit.base.clauses import Clauses
from corehit.base.options import Options
from corehit.engines.components.labels import label_components
from corehit.ledger.messages import Core
from corehit.portfolio.lineup import lineup
from tests.formulas import Lists, random_formula
from tests.ledgers import ledger_of, run


@pytest.fixture(autouse=True)
def _small_parts(monkeypatch):
    monkeypatch.setattr(tuning, "PART_VARIABLES", 1)
    monkeypatch.setattr(tuning, "PART_FIRST_WORK", 10)


def side_by_side(seed, count=3):
    """Formulas over variables of their own, which are shuffled. With the sum of their optima."""
    draw, whole = random.Random(seed), Lists(0, [], [], [])
    numbers, optima = draw.sample(range(1, 12 * count + 1), 12 * count), []
    for part in range(count):
        lists = random_formula(count * seed + part, 8)
        lists.wght = [weight % 1000 + 1 for weight in lists.wght]
        own = [0, *numbers[12 * part :][:12]]
        for clauses, joined in (lists.hard, whole.hard), (lists.soft, whole.soft):
            joined += [[own[each] if each > 0 else -own[-each] for each in c] for c in clauses]
        whole.wght += lists.wght
        optima.append(lists.optimum())
    return whole, None if None in optima else sum(optima)


def test_labels_are_those_of_a_plain_search():
    for seed in range(50):
        draw = random.Random(seed)
        clauses = [draw.choices([*range(-30, 0), *range(1, 31)], k=k % 4) for k in range(seed)]
        groups = [{variable} for variable in range(31)]
        for clause in clauses:
            for variable in (joined := set().union(*(groups[abs(each)] for each in clause))):
                groups[variable] = joined
        assert label_components(Clauses.from_lists(clauses), 30).tolist() == [*map(min, groups)]


def test_the_optima_of_the_parts_add_up():
    for seed in range(40):
        lists, optimum = side_by_side(seed)
        result = run("components", ledger_of(lists)).result()
        assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        assert result.upper_bound == optimum, seed
        assert optimum is None or lists.cost(result.assignment) == optimum
        assert result.stats["parts"] >= 3


def test_a_fixed_literal_parts_what_it_joined():
    """The incumbent has the hub, which is too dear for any cheaper solution."""
    lists = Lists(5, [[1, 2, 5], [3, 4, 5]], [[-v] for v in range(1, 6)], [2, 3, 4, 1, 9])
    ledger = ledger_of(lists)
    ledger.offer(np.arange(6) == 5)
    ledger.share(Core((-5,)))
    result = run("components", ledger).result()
    assert (result.status, result.upper_bound, result.stats["closed_parts"] > 1) == (
        "optimal",
        3,
        1,
    )


def test_the_hybrid_has_it_only_if_there_are_components():
    def has_it(hard):
        problem = ledger_of(Lists(4, hard, [[-v] for v in range(1, 5)], [1] * 4)).problem
        return "components" in [entry.engine for entry in lineup(problem, Options(), 1, 0)]

    assert has_it([[1, 2], [3, 4]])
    assert not has_it([[1, 2], [3, 4], [2, 3]])
