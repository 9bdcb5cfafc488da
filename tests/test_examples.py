import runpy
from functools import cache
from pathlib import Path

import pytest

import corehit

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.mark.parametrize("name", ["grid_path", "fire_stations", "roster"])
def test_an_example_is_what_its_script_writes_and_two_engines_agree_on_it(name, capsys):
    runpy.run_path(EXAMPLES / f"{name}.py")
    assert capsys.readouterr().out == (EXAMPLES / f"{name}.wcnf").read_text()
    one, other = (corehit.solve(EXAMPLES / f"{name}.wcnf", engine=e) for e in ("hybrid", "mip"))
    assert (one.status, one.upper_bound) == ("optimal", other.upper_bound)


def test_the_grid_path_is_the_shortest():
    tolls = runpy.run_path(EXAMPLES / "grid_path.py")["TOLLS"]

    @cache
    def cheapest(row, column):
        before = [
            cheapest(*cell) for cell in [(row - 1, column), (row, column - 1)] if min(cell) >= 0
        ]
        return tolls[row][column] + min(before, default=0)

    last = len(tolls) - 1
    assert corehit.solve(EXAMPLES / "grid_path.wcnf").upper_bound == cheapest(last, last)
