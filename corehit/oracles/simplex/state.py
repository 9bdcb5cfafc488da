"""A dense tableau: each basic variable, and the cost, as a sum over the nonbasic ones.

A variable is a row's slack, a column, or a column's opposite. A nonbasic one is always at 0, so a
column that is at 1 stands in the tableau as its opposite.
"""

from typing import NamedTuple

import numpy as np

from corehit.base.clauses import Indices
from corehit.jit.kernels import inline
from corehit.oracles.rows import Floats


class Tableau(NamedTuple):
    cells: Floats
    """Line 0 is the cost. Place 0 of a line is its value, and the others are its slopes."""
    basic: Indices
    """The variable of each line: 2c for column c, 2c + 1 for its opposite, and ~r for row r."""
    nonbasic: Indices
    """The variable of each place."""
    norms: Floats
    """The sum of each line's squared slopes."""
    spare_line: Floats
    """Apart from the cells, or the compiler would not dare to use vector instructions."""
    used: Indices
    """The lines and places in use, and the columns that it has heard of."""

    @classmethod
    def new(cls, lines: int, places: int) -> "Tableau":
        """With room for so many. It holds a cost of 0, and nothing else."""
        cells = np.empty((lines, places))
        cells[0, 0] = 0
        names = np.empty(lines, np.int64), np.empty(places, np.int64)
        return cls(cells, *names, np.empty(lines), np.empty(places), np.array([1, 1, 0]))


class Lp(NamedTuple):
    """Minimise the costs, with Ax >= least, and x between bounds that are 0 or 1."""

    costs: Floats
    lower: Indices
    upper: Indices
    starts: Indices
    columns: Indices
    coefficients: Indices
    least: Indices


@inline
def span(lp: Lp, variable: int) -> float:
    """How far it can rise. One that is fixed always stands as the side that is 0."""
    if variable < 0:
        return np.inf
    return float(lp.upper[variable >> 1] - lp.lower[variable >> 1])


@inline
def is_fixed_true(lp: Lp, variable: int) -> bool:
    return bool(span(lp, variable) == 0 and lp.lower[variable >> 1] != variable & 1)


@inline
def mirror_line(tableau: Tableau, line: int, top: float) -> None:
    """Measure its variable down from the top."""
    cells = tableau.cells
    for place in range(tableau.used[1]):
        cells[line, place] = -cells[line, place]
    cells[line, 0] += top
    tableau.basic[line] ^= int(top)


@inline
def add_to(cells: Floats, factor: float, others: Floats) -> float:
    """Returns the sum of the new squares."""
    norm = 0.0
    for place in range(len(others)):
        cell = cells[place] = cells[place] + factor * others[place]
        norm += cell * cell
    return norm


@inline
def measure(tableau: Tableau, line: int) -> None:
    cells, norm = tableau.cells[line], 0.0
    for place in range(tableau.used[1] - 1):
        norm += cells[place + 1] ** 2
    tableau.norms[line] = norm
