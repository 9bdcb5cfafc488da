"""RINS (Danna, Rothberg and Le Pape, 2005): free only cells on which the LP disagrees.

The relaxation is solved a little further at each call, so a slow one costs only this kind's share.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices, Mask
from corehit.engines.submip.neighbourhoods import Neighbourhoods
from corehit.ledger.ledger import Ledger
from corehit.oracles.highs import Highs
from corehit.reasoning.integer_program import IntegerProgram


class Rins:
    def __init__(
        self, program: IntegerProgram, neighbourhoods: Neighbourhoods, ledger: Ledger, unit: int
    ) -> None:
        self._is_free, self._neighbourhoods, self._ledger = program.is_free, neighbourhoods, ledger
        self._highs: Highs | None = Highs(0, is_solved_once=False)
        program.without_fixed().load_into(self._highs, unit)
        self._values = program.lower.astype(float)

    def __call__(self, point: Indices, size: int) -> Mask:
        if self._highs:
            relaxation = self._highs.relax(steps=tuning.RINS_LP_STEPS)
            self._ledger.work += self._highs.take_work()
            if relaxation:
                self._values[self._is_free] = relaxation.values
            if not relaxation or relaxation.is_optimal:
                self._highs = None
        cells = self._neighbourhoods.grid.cells
        differs = cells.count((np.abs(self._values - point) > 0.1)[np.abs(cells.literals)]) > 0
        if (count := int(differs.sum())) <= size:
            return differs | self._neighbourhoods.rectangles(0.5, point, 1 + size - count)
        return differs & self._neighbourhoods.rectangles(0.5, point, size * len(cells) // count)
