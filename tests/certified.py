"""Certified solves of seeded formulas, each followed by the checker."""

import math
import random
from itertools import combinations
from pathlib import Path
from unittest import mock

from corehit import checker
from corehit.base import tuning
from corehit.certificates import TRUSTED
from corehit.engines import ENGINES
from corehit.portfolio.supervisor import Watcher
from corehit.solving.options import parse_options
from corehit.solving.pipeline import run_solve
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


def wide_packing(draw):
    """A graph whose cliques are too many for the first rows."""
    size, density = draw.randint(14, 24), draw.uniform(0.25, 0.6)
    pairs = combinations(range(1, size + 1), 2)
    hard = [[-a, -b] for a, b in pairs if draw.random() < density]
    soft = [[variable] for variable in range(1, size + 1)]
    return Lists(size, hard, soft, [draw.randint(20, 30) for _ in soft])


KINDS = (
    lambda draw: random_formula(draw.random()),
    lambda draw: random_formula(draw.random(), draw.randint(14, 24)),
    lambda draw: dense_formula(draw.random(), draw.randint(6, 9)),
    lambda draw: at_least(draw.randint(2, 4), draw.randint(7, 10)),
    wide_covering,
    wide_packing,
)


def certify(seed, folder, most_work=10**7):
    """One solve under random switches, whose certificate must state its bounds."""
    draw = random.Random(seed)
    text = shuffled_text(KINDS[seed % len(KINDS)](draw), draw)
    source, path = folder / "f.wcnf", folder / "f.pbp"
    source.write_text(text)
    off = [name for name in SWITCHES if draw.random() < 0.12]
    settings = {
        "certificate": path,
        "engine": draw.choice(["oll", "ihs", "hybrid"]),
        "threads": 1,
        "sat_solver": draw.choice(["cadical", "glucose", None]),
        "work_limit": most_work // draw.choice([1, 1, 1, 10, 100]),
        "disable": off + [name for name in ENGINES if not ENGINES[name].certifies and seed % 5],
        "seed": seed,
    }
    # In another slot, another engine leads.
    slot, is_reusable = draw.randrange(2), draw.random() < 0.2
    turns = {"START_TRIALS": 0, "SHORTEST_TURN_SECONDS": 0.002, "PROOF_FIXED_LITERALS": 3}
    with mock.patch.multiple(tuning, **turns):
        options = parse_options(settings)
        result = run_solve(source, options, Watcher(), slot=slot, is_reusable=is_reusable)
    assert result.warnings == [TRUSTED] * is_reusable, seed
    text = Path(f"{path}.wcnf").read_text() if is_reusable else text
    assert checked(text, path) == claimed(result), seed
    return result
