"""Lifted cover cuts (Balas, Mathematical Programming 1975).

A row is a knapsack: its false literals may weigh at most a capacity. A cover is a set that weighs
more, so at most all but one of it are false. Any other literal that weighs as much as the h
heaviest of the cover takes the room of h of them, and gets the coefficient h. That is in integers.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices, starts_of, totals
from corehit.oracles.rows import Floats, Rows
from corehit.reasoning.cuts.rounding import Point


def cover_cuts(point: Point, random: np.random.Generator) -> tuple[Rows, int]:
    """With the steps that it took."""
    rows = point.rows
    is_weighted = totals((np.abs(rows.coefficients) > 1).astype(np.int64), rows.starts) > 0
    rows = rows.select(is_weighted).within(point.lower, point.upper)
    tightest = np.argsort(rows.slacks(point.values) + 0.01 * random.random(len(rows)))
    cuts = []
    for row in tightest[: tuning.COVER_MAX_ROWS].tolist():
        span = slice(*rows.starts[row : row + 2])
        coefficients, columns = rows.coefficients[span], rows.columns[span]
        capacity = int(np.maximum(coefficients, 0).sum()) - int(rows.least[row])
        falsities = np.where(coefficients > 0, 1 - point.values[columns], point.values[columns])
        lifted, most = _lifted_cover(np.abs(coefficients), capacity, falsities)
        if (lifted * falsities).sum() > most:
            signed, sizes = ((columns + 1) * np.sign(coefficients))[lifted > 0], lifted[lifted > 0]
            least = np.array([sizes.sum() - most])
            cuts.append(Rows.of_signed(np.array([0, len(sizes)]), signed, sizes, least))
    return Rows.join(cuts), tuning.COVER_ROW_STEPS * min(len(rows), tuning.COVER_MAX_ROWS)


def _lifted_cover(weights: Indices, capacity: int, falsities: Floats) -> tuple[Indices, int]:
    """Coefficients, and the most that those of the false literals add up to."""
    order = np.lexsort((-weights, -falsities))
    size = int(np.searchsorted(weights[order].cumsum(), capacity, side="right")) + 1
    if capacity < 0 or size > len(weights):
        return np.zeros_like(weights), 0
    excess, cover = int(weights[order[:size]].sum()) - capacity, []
    for member in order[size - 1 :: -1].tolist():  # Make it minimal.
        if weights[member] < excess:
            excess -= int(weights[member])
        else:
            cover.append(member)
    heaviest = starts_of(np.sort(weights[cover])[::-1])
    lifted = np.searchsorted(heaviest, weights, side="right") - 1
    lifted[cover] = 1
    return lifted, len(cover) - 1
