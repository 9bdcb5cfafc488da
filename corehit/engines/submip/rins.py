"""RINS (Danna, Rothberg and Le Pape, 2005): free only cells on which the LP disagrees.

The relaxation is solved a little further at each call, so a slow one costs only this kind's share.
"""

from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices, Mask
from corehit.engines.submip.neighbourhoods import Neighbourhoods
from corehit.ledger.ledger import Ledger
from corehit.oracles.highs import Highs
from corehit.oracles.rows import Floats
from corehit.reasoning.integer_program import IntegerProgram


class Rins:
    def __init__(
        self, program: IntegerProgram, neighbourhoods: Neighbourhoods, ledger: Ledger, unit: int
    ) -> None:
        self._neighbourhoods, self._points = neighbourhoods, _lp_points(program, ledger, unit)
        self._values = program.lower.astype(float)

    def __call__(self, point: Indices, size: int) -> Mask:
        self._values = next(self._points, self._values)
        cells = self._neighbourhoods.grid.cells
        differs = cells.count((np.abs(self._values - point) > 0.1)[np.abs(cells.literals)]) > 0
        if (count := int(differs.sum())) <= size:
            return differs | self._neighbourhoods.rectangles(0.5, point, 1 + size - count)
        return differs & self._neighbourhoods.rectangles(0.5, point, size * len(cells) // count)


def _lp_points(program: IntegerProgram, ledger: Ledger, unit: int) -> Iterator[Floats]:
    """Those of the simplex, up to the optimum."""
    program.without_fixed().load_into(highs := Highs(0, is_solved_once=False), unit)
    values, is_over = program.lower.astype(float), False
    while not is_over and (relaxation := highs.relax(steps=tuning.RINS_LP_STEPS)):
        ledger.work += highs.take_work()
        values[program.is_free], is_over = relaxation.values, relaxation.is_optimal
        yield values
