"""Dual simplex steps, by steepest edge, with Harris's tolerance and with bound flipping."""

import numpy as np

from corehit.jit.subroutines import inline, subroutine
from corehit.oracles.simplex.state import Lp, Tableau, add_to, complement_row, span

PRIMAL_TOLERANCE, DUAL_TOLERANCE, SMALLEST_PIVOT = 1e-7, 1e-9, 1e-7
NOISE = 1e-12


@subroutine
def leaving_row(tableau: Tableau, lp: Lp) -> int:
    """The one that is furthest out of its bounds, turned so that it is below 0. Or 0."""
    best, best_score = 0, 0.0
    for row in range(1, tableau.used[0]):
        value = tableau.cells[row, 0]
        excess = max(-value, value - span(lp, tableau.basic[row]))
        if excess > PRIMAL_TOLERANCE and excess**2 > best_score * (1 + tableau.norms[row]):
            best, best_score = row, excess**2 / (1 + tableau.norms[row])
    if best and tableau.cells[best, 0] > 0:
        complement_row(tableau, best, span(lp, tableau.basic[best]))
    return best


@subroutine
def entering_column(tableau: Tableau, lp: Lp, row: int) -> int:
    """The one that lifts the row to 0, after those that are cheaper have gone to 1. Or 0."""
    cells = tableau.cells
    while True:
        column = _ratio_test(tableau, row)
        if column == 0:
            return 0
        lift = cells[row, column] * span(lp, tableau.nonbasic[column])
        if lift == np.inf or cells[row, 0] + lift > -PRIMAL_TOLERANCE:
            return column
        for each in range(tableau.used[0]):
            cells[each, 0] += cells[each, column]
            cells[each, column] = -cells[each, column]
        tableau.nonbasic[column] ^= 1


@subroutine
def pivot(tableau: Tableau, lp: Lp, row: int, column: int) -> None:
    solved, cells = tableau.pivot_row[: tableau.used[1]], tableau.cells[row]
    factor = -1 / cells[column]
    for each in range(len(solved)):
        solved[each] = cells[each] * factor
    # A fixed variable never comes back, so it needs no entries.
    solved[column] = -factor if span(lp, tableau.basic[row]) else 0.0
    cells[:] = 0
    cells[column] = 1
    for other in range(tableau.used[0]):
        cells = tableau.cells[other]
        entry, cells[column] = cells[column], 0.0
        if abs(entry) > NOISE:
            tableau.norms[other] = max(0.0, add_to(cells, entry, solved) - cells[0] ** 2)
    tableau.basic[row], tableau.nonbasic[column] = tableau.nonbasic[column], tableau.basic[row]


@inline
def _ratio_test(tableau: Tableau, row: int) -> int:
    """Of those that lift the row at about the least cost, the largest."""
    costs, entries, limit = tableau.cells[0], tableau.cells[row], np.inf
    for column in range(1, tableau.used[1]):
        cost = max(costs[column], 0.0) + DUAL_TOLERANCE
        if (entries[column] > SMALLEST_PIVOT) & (cost < limit * entries[column]):
            limit = cost / entries[column]
    best, largest = 0, SMALLEST_PIVOT
    for column in range(1, tableau.used[1]):
        if (entries[column] > largest) & (costs[column] <= limit * entries[column]):
            best, largest = column, entries[column]
    return best
