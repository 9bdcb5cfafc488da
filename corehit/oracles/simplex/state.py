"""A dense tableau: each basic variable, and the cost, as a sum over the nonbasic ones.

A variable is a row's slack, a column, or a column's opposite. A nonbasic one is always at 0, so a
column that is at 1 stands in the tableau as its opposite.
"""

from typing import NamedTuple

import numpy as np

from corehit.base.clauses import Indices
from corehit.jit.subroutines import inline
from corehit.oracles.rows import Floats


class Tableau(NamedTuple):
    cells: Floats
    """Row 0 is the objective. Column 0 has each row's value, and the others its coefficients."""
    basic: Indices
    """The variable of each row: 2c for LP column c, 2c + 1 for its opposite, ~r for LP row r."""
    nonbasic: Indices
    """The variable of each column."""
    norms: Floats
    """The sum of each row's squared coefficients."""
    pivot_row: Floats
    """Apart from the cells, so that the compiler knows that they do not overlap, and vectorises."""
    used: Indices
    """The rows and columns in use, and the number of LP columns that it has seen."""

    @classmethod
    def new(cls, rows: int, columns: int) -> "Tableau":
        """With room for so many. It holds a cost of 0, and nothing else."""
        cells = np.empty((rows, columns))
        cells[0, 0] = 0
        names = np.empty(rows, np.int64), np.empty(columns, np.int64)
        return cls(cells, *names, np.empty(rows), np.empty(columns), np.array([1, 1, 0]))


class Lp(NamedTuple):
    """Minimise the costs, with Ax >= least, and x between bounds that are 0 or 1."""

    costs: Floats
    lower: Indices
    upper: Indices
    starts: Indices
    columns: Indices
    coefficients: Floats
    least: Floats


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
def complement_row(tableau: Tableau, row: int, top: float) -> None:
    """Replace its variable x by top - x."""
    cells = tableau.cells
    for column in range(tableau.used[1]):
        cells[row, column] = -cells[row, column]
    cells[row, 0] += top
    tableau.basic[row] ^= int(top)


@inline
def add_to(cells: Floats, factor: float, others: Floats) -> float:
    """Returns the sum of the new squares."""
    norm = 0.0
    for column in range(len(others)):
        cell = cells[column] = cells[column] + factor * others[column]
        norm += cell * cell
    return norm


@inline
def update_norm(tableau: Tableau, row: int) -> None:
    cells, norm = tableau.cells[row], 0.0
    for column in range(tableau.used[1] - 1):
        norm += cells[column + 1] ** 2
    tableau.norms[row] = norm
