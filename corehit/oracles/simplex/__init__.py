"""A dense dual simplex, for the many small relaxations of a tree.

A node starts from a copy of its parent's tableau, which shrinks as columns get fixed. On a few
hundred columns that is several times quicker than HiGHS, whose sparse factors pay on larger ones.
Like HiGHS it works in floating point, and nothing that it says is a proof.
"""

import numpy as np

from corehit.base import tuning
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import NO_INDICES
from corehit.oracles.simplex.loop import CUT_OFF, OPTIMAL, OUT_OF_ROOM, solve
from corehit.oracles.simplex.state import Lp, Tableau

__all__ = [
    "BLANK",
    "Lp",
    "Tableau",
    "relax",
    "solve",
    "suits",
    "warm_up",
]


BLANK = Tableau.new(1, 1)
"""A start for any program."""


def suits(lp: Lp) -> bool:
    """Whether the tableau is likely to stay small. Few rows beyond one a column are ever tight."""
    free = int(np.count_nonzero(lp.lower < lp.upper))
    return free * min(len(lp.least), 1.5 * free) <= tuning.TABLEAU_MAX_CELLS


def relax(
    start: Tableau, lp: Lp, cutoff: float, steps: int = tuning.LP_MAX_STEPS
) -> tuple[Relaxation, Tableau]:
    """Since `start` was made, the program may have gained rows, columns and tighter bounds.

    One that has no point is cut off, so the cutoff must be finite. Only an optimum has values.
    """
    values, duals = np.zeros(len(lp.costs)), np.zeros(len(lp.least))
    tableau, outcome, work = start, OUT_OF_ROOM, 0
    while (
        outcome == OUT_OF_ROOM
        and tableau.used[:2].prod() <= tuning.TABLEAU_OVERSHOOT * tuning.TABLEAU_MAX_CELLS
    ):
        rows, columns, known = tableau.used.tolist()
        columns += int(np.count_nonzero(lp.lower[known:] < lp.upper[known:]))
        old, tableau = tableau, Tableau.new(rows + tuning.TABLEAU_SPARE_ROWS, columns)
        scratch = np.empty(columns + len(values), np.int64)
        outcome, left = solve.compiled(old, tableau, lp, cutoff, steps, values, duals, scratch)
        cells = (steps - left + 4) * int(tableau.used[:2].prod()) + 8 * len(lp.columns)
        steps, work = left, work + tuning.TABLEAU_CALL_WORK + cells // tuning.TABLEAU_CELLS_PER_WORK
    cost = float(tableau.cells[0, 0])
    return Relaxation(values, duals, cost, outcome == OPTIMAL, outcome == CUT_OFF, work), tableau


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    relax(
        BLANK,
        Lp(np.zeros(0), NO_INDICES, NO_INDICES, NO_INDICES, NO_INDICES, *np.zeros((2, 0))),
        0.0,
    )
