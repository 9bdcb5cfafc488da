"""Certified solves of seeded formulas, each followed by the checker."""

import math
import random
from pathlib import Path
from unittest import mock

import corehit
from corehit import checker
from corehit.base import tuning
from corehit.engines import ENGINES
from tests.formulas import Lists, at_least, dense_formula, random_formula

SWITCHES = sorted({*ENGINES["oll"].techniques, *ENGINES["ihs"].techniques, "sharing"})


def checked(formula_text, path):
    """The bounds that the checker verifies."""
    formula = checker.parse_formula(formula_text.splitlines())
    return tuple(checker.check_proof(formula, Path(path).read_text().splitlines()))


def claimed(result):
    if result.status == "infeasible":
        return math.inf, math.inf
    return result.lower_bound, math.inf if result.upper_bound is None else result.upper_bound


def shuffled_text(lists, draw):
    """Hard and soft clauses mixed, and gaps in the variables' numbers."""
    marked = [*(("h", each) for each in lists.hard), *zip(lists.wght, lists.soft, strict=True)]
    draw.shuffle(marked)
    return "".join(f"{mark} {''.join(f'{3 * n} ' for n in each)}0\n" for mark, each in marked)


def wide_covering(draw):
    """Its relaxation leaves a gap, for cuts and a tree."""
    size = draw.randint(14, 30)
    hard = [draw.sample(range(1, size + 1), draw.randint(3, 4)) for _ in range(4 * size)]
    heaviest = draw.choice([50, 70, 10**12])
    soft = [[-variable] for variable in range(1, size + 1)]
    return Lists(size, hard, soft, [draw.randint(heaviest * 5 // 7, heaviest) for _ in soft])


def certify(seed, folder):
    """One solve under random switches, whose certificate must state its bounds."""
    draw = random.Random(seed)
    lists = draw.choice(
        [
            lambda: random_formula(seed),
            lambda: random_formula(seed, draw.randint(14, 30)),
            lambda: dense_formula(seed, draw.randint(7, 11)),
            lambda: wide_covering(draw),
            lambda: at_least(draw.randint(2, 4), draw.randint(7, 10)),
        ]
    )()
    text, source, path = shuffled_text(lists, draw), folder / "f.wcnf", folder / "f.pbp"
    source.write_text(text)
    engine = draw.choice(["oll", "ihs", "ihs", "hybrid"])
    turns = {"START_TRIALS": 0, "SHORTEST_TURN_SECONDS": 0.001, "PROOF_DELETION_LEMMAS": 3}
    with mock.patch.multiple(tuning, **turns):
        result = corehit.solve(
            source,
            certificate=path,
            engine=engine,
            threads=1,
            sat_solver=draw.choice(["cadical", "glucose", None]),
            work_limit=draw.choice([10**5, 10**6, 10**7, 10**7]),
            disable=[name for name in SWITCHES if draw.random() < 0.12],
            seed=seed,
        )
    assert not [each for each in result.warnings if "certificate" in each or "engine" in each]
    assert checked(text, path) == claimed(result), seed
    return result
