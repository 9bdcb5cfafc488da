"""A dense dual simplex, for the many small relaxations of a tree.

A node starts from a copy of its parent's tableau, which shrinks as columns get fixed. On a few
hundred columns that is several times quicker than HiGHS, whose sparse factors pay on larger ones.
Like HiGHS it works in floating point, and nothing that it says is a proof.
"""

import threading
from functools import cache

import numpy as np

from corehit.oracles.relaxation import MOST_STEPS, Relaxation
from corehit.oracles.rows import NO_INDICES
from corehit.oracles.simplex.loop import CUT_OFF, OPTIMAL, OUT_OF_ROOM, solve
from corehit.oracles.simplex.state import Lp, Tableau

__all__ = [
    "BLANK",
    "Lp",
    "Tableau",
    "is_warm",
    "load_if_cached",
    "relax",
    "solve",
    "suits",
    "warm_up",
]

BLANK = Tableau.new(1, 1)
"""A start for any program."""

MOST_CELLS, OVERSHOOT = 600_000, 4
"""Past this, HiGHS's steps are quicker. A tableau that outgrows it by that factor is given up."""
ROOM = 64
"""For the rows that come in during one call of the kernel."""

LONGEST_LOAD = 3.0
"""Seconds."""

_warm = threading.Event()


def suits(lp: Lp) -> bool:
    """Whether the tableau is likely to stay small. Few rows beyond one a column are ever tight."""
    free = int(np.count_nonzero(lp.lower < lp.upper))
    return free * min(len(lp.least), 1.5 * free) <= MOST_CELLS


def relax(
    start: Tableau, lp: Lp, cutoff: float, steps: int = MOST_STEPS
) -> tuple[Relaxation, Tableau]:
    """Since `start` was made, the program may have gained rows, columns and tighter bounds.

    One that has no point is cut off, so the cutoff must be finite. Only an optimum has values.
    """
    values, duals = np.zeros(len(lp.costs)), np.zeros(len(lp.least))
    tableau, outcome = start, OUT_OF_ROOM
    while outcome == OUT_OF_ROOM and tableau.used[:2].prod() <= OVERSHOOT * MOST_CELLS:
        lines, places, known = tableau.used.tolist()
        places += int(np.count_nonzero(lp.lower[known:] < lp.upper[known:]))
        old, tableau = tableau, Tableau.new(lines + ROOM, places)
        scratch = np.empty(places + len(values), np.int64)
        outcome, steps = solve.compiled(old, tableau, lp, cutoff, steps, values, duals, scratch)
    cost = float(tableau.cells[0, 0])
    return Relaxation(values, duals, cost, outcome == OPTIMAL, outcome == CUT_OFF), tableau


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    relax(BLANK, Lp(np.zeros(0), *[NO_INDICES] * 6), 0.0)
    _warm.set()


def is_warm() -> bool:
    return _warm.is_set()


def load_if_cached() -> None:
    if not is_warm() and solve.is_cached:
        _load_once()


@cache
def _load_once() -> None:
    # In a thread that may hang: a lock of Numba's that was held at our fork is never released.
    loader = threading.Thread(target=warm_up, name="corehit-loader", daemon=True)
    loader.start()
    loader.join(LONGEST_LOAD)
