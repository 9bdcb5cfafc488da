"""Kernels check no index, so each engine must stand the formulas that have nothing to index."""

import pytest

from corehit.base.options import Options
from corehit.engines import ENGINES
from tests.formulas import Lists
from tests.ledgers import Fuse, ledger_of, run

FORMULAS = {
    "an empty hard clause": Lists(2, [[1, 2], []], [[-1], [-2]], [1, 2]),
    "only an empty hard clause": Lists(0, [[]], [], []),
    "opposite units": Lists(2, [[1], [-1]], [[2]], [1]),
    "an empty soft clause": Lists(2, [[1, 2]], [[], [-1], [-2]], [3, 1, 2]),
    "only an empty soft clause": Lists(0, [], [[]], [3]),
    "no soft clause": Lists(3, [[1, 2, 3], [-1, -2]], [], []),
    "all fixed": Lists(2, [[1], [-1, 2]], [[-1], [-2]], [1, 2]),
    "repeats and tautologies": Lists(
        3, [[1, 1, 1], [2, -2, 3], [2, 3, 2]], [[-2, -2], [-3]], [1, 2]
    ),
    "a unit written twice": Lists(3, [[1, 1], [1, 2], [1, 3]], [[-1], [-2], [-3]], [10, 11, 12]),
    "huge weights": Lists(3, [[1, 2, 3]], [[-1], [-2], [-3]], [2**61, 2**61 + 1, 2**61 - 1]),
}


@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize(
    ("engine", "off"), [*((name, ()) for name in ENGINES), ("bnb", ("backtracking",))]
)
def test_an_engine_stands_degenerate_formulas(engine, off, simplify):
    for name, lists in FORMULAS.items():
        ledger = ledger_of(lists, simplify)
        ledger.link = Fuse(30)
        run(engine, ledger, Options(disable=off)).link = None
        assert run("oll", ledger).result().upper_bound == lists.optimum(), name
