"""Dual simplex steps, by steepest edge, with Harris's tolerance and with bound flipping."""

import numpy as np

from corehit.jit.kernels import inline, subroutine
from corehit.oracles.simplex.state import Lp, Tableau, add_to, mirror_line, span

PRIMAL_TOLERANCE, DUAL_TOLERANCE, SMALLEST_PIVOT = 1e-7, 1e-9, 1e-7
NOISE = 1e-12


@subroutine
def leaving_line(tableau: Tableau, lp: Lp) -> int:
    """The one that is furthest out of its bounds, turned so that it is below 0. Or 0."""
    best, best_score = 0, 0.0
    for line in range(1, tableau.used[0]):
        value = tableau.cells[line, 0]
        excess = max(-value, value - span(lp, tableau.basic[line]))
        if excess > PRIMAL_TOLERANCE and excess**2 > best_score * (1 + tableau.norms[line]):
            best, best_score = line, excess**2 / (1 + tableau.norms[line])
    if best and tableau.cells[best, 0] > 0:
        mirror_line(tableau, best, span(lp, tableau.basic[best]))
    return best


@subroutine
def entering_place(tableau: Tableau, lp: Lp, line: int) -> int:
    """The one that lifts the line to 0, after those that are cheaper have gone to 1. Or 0."""
    cells = tableau.cells
    while True:
        place = _cheapest_place(tableau, line)
        if place == 0:
            return 0
        lift = cells[line, place] * span(lp, tableau.nonbasic[place])
        if lift == np.inf or cells[line, 0] + lift > -PRIMAL_TOLERANCE:
            return place
        for each in range(tableau.used[0]):
            cells[each, 0] += cells[each, place]
            cells[each, place] = -cells[each, place]
        tableau.nonbasic[place] ^= 1


@subroutine
def pivot(tableau: Tableau, lp: Lp, line: int, place: int) -> None:
    solved, cells = tableau.spare_line[: tableau.used[1]], tableau.cells[line]
    factor = -1 / cells[place]
    for each in range(len(solved)):
        solved[each] = cells[each] * factor
    # A fixed variable never comes back, so it needs no slopes.
    solved[place] = -factor if span(lp, tableau.basic[line]) else 0.0
    cells[:] = 0
    cells[place] = 1
    for other in range(tableau.used[0]):
        cells = tableau.cells[other]
        slope, cells[place] = cells[place], 0.0
        if abs(slope) > NOISE:
            tableau.norms[other] = max(0.0, add_to(cells, slope, solved) - cells[0] ** 2)
    tableau.basic[line], tableau.nonbasic[place] = tableau.nonbasic[place], tableau.basic[line]


@inline
def _cheapest_place(tableau: Tableau, line: int) -> int:
    """Of those that lift the line at about the least cost, the steepest."""
    costs, slopes, limit = tableau.cells[0], tableau.cells[line], np.inf
    for place in range(1, tableau.used[1]):
        cost = max(costs[place], 0.0) + DUAL_TOLERANCE
        if (slopes[place] > SMALLEST_PIVOT) & (cost < limit * slopes[place]):
            limit = cost / slopes[place]
    best, steepest = 0, SMALLEST_PIVOT
    for place in range(1, tableau.used[1]):
        if (slopes[place] > steepest) & (costs[place] <= limit * slopes[place]):
            best, steepest = place, slopes[place]
    return best
