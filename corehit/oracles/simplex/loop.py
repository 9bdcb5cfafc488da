"""The kernel: pivot until no row is out of bounds, take in the broken rows, and go on."""

from corehit.base.clauses import Indices
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import subroutine
from corehit.oracles.rows import Floats
from corehit.oracles.simplex.pivots import SMALLEST_PIVOT, entering_column, leaving_row, pivot
from corehit.oracles.simplex.rows import add_broken_rows, inherit, read_point
from corehit.oracles.simplex.state import Lp, Tableau

OPTIMAL, CUT_OFF, OUT_OF_STEPS, OUT_OF_ROOM = range(4)


@Kernel
def solve(
    old: Tableau,
    new: Tableau,
    lp: Lp,
    cutoff: float,
    steps: int,
    values: Floats,
    duals: Floats,
    scratch: Indices,
) -> tuple[int, int]:
    """Returns the outcome, and the steps that are left. The duals must start at 0."""
    inherit(old, new, lp, scratch)
    outcome = OUT_OF_STEPS
    while steps and new.cells[0, 0] <= cutoff:
        steps -= 1
        row = leaving_row(new, lp)
        if row:
            column = entering_column(new, lp, row)
            if column:
                pivot(new, lp, row, column)
            else:
                _follow_dual_ray(new, row, cutoff, duals)
            continue
        read_point(new, lp, values, scratch)
        rows = new.used[0]
        if not add_broken_rows(new, lp, values, scratch):
            outcome = OPTIMAL
            break
        if new.used[0] == rows:
            return OUT_OF_ROOM, steps
    for column in range(1, new.used[1]):
        if new.nonbasic[column] < 0:
            duals[~new.nonbasic[column]] += new.cells[0, column]
    return CUT_OFF if new.cells[0, 0] > cutoff else outcome, steps


@subroutine
def _follow_dual_ray(tableau: Tableau, row: int, cutoff: float, duals: Floats) -> None:
    """No column can make that row feasible, so raise its dual until the cost passes the cutoff."""
    costs, entries = tableau.cells[0], tableau.cells[row]
    rise = (cutoff + 1 - costs[0]) / -entries[0]
    for column in range(1, tableau.used[1]):
        if costs[column] < 0 and entries[column] < -SMALLEST_PIVOT:  # It was flipped on the way.
            rise = max(rise, costs[column] / entries[column])
    for column in range(tableau.used[1]):
        costs[column] -= rise * entries[column]
    if tableau.basic[row] < 0:
        duals[~tableau.basic[row]] += rise
