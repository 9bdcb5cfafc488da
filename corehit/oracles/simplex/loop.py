"""The kernel: pivot until no line is out of bounds, take in the broken rows, and go on."""

from corehit.base.clauses import Indices
from corehit.jit.kernels import Kernel, subroutine
from corehit.oracles.rows import Floats
from corehit.oracles.simplex.pivots import SMALLEST_PIVOT, entering_place, leaving_line, pivot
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
        line = leaving_line(new, lp)
        if line:
            place = entering_place(new, lp, line)
            if place:
                pivot(new, lp, line, place)
            else:
                _climb(new, line, cutoff, duals)
            continue
        read_point(new, lp, values, scratch)
        lines = new.used[0]
        if not add_broken_rows(new, lp, values, scratch):
            outcome = OPTIMAL
            break
        if new.used[0] == lines:
            return OUT_OF_ROOM, steps
    for place in range(1, new.used[1]):
        if new.nonbasic[place] < 0:
            duals[~new.nonbasic[place]] += new.cells[0, place]
    return CUT_OFF if new.cells[0, 0] > cutoff else outcome, steps


@subroutine
def _climb(tableau: Tableau, line: int, cutoff: float, duals: Floats) -> None:
    """Nothing can lift that line, so its dual can rise until the cost is well past the cutoff."""
    costs, slopes = tableau.cells[0], tableau.cells[line]
    rise = (cutoff + 1 - costs[0]) / -slopes[0]
    for place in range(1, tableau.used[1]):
        if costs[place] < 0 and slopes[place] < -SMALLEST_PIVOT:  # It was flipped on the way.
            rise = max(rise, costs[place] / slopes[place])
    for place in range(tableau.used[1]):
        costs[place] -= rise * slopes[place]
    if tableau.basic[line] < 0:
        duals[~tableau.basic[line]] += rise
