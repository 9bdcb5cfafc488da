"""Zero-half cuts (Caprara and Fischetti, Mathematical Programming 1996).

Half the sum of some rows, rounded up. Odd cycles of binary clauses are such cuts, and so are the
odd wheels and small two-partitions of a clustering. `rounding` derives them from any set of rows.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import starts_of, totals
from corehit.oracles.rows import Rows
from corehit.reasoning.cuts.kernels.lists import Lists
from corehit.reasoning.cuts.kernels.parity import ParityRows, find_odd_sums
from corehit.reasoning.cuts.rounding import Point, Sums, round_sums


def zero_half_cuts(point: Point, random: np.random.Generator, steps: int) -> tuple[Rows, int]:
    """With the steps that the search took."""
    rows, nearest = point.rows, point.nearest
    slacks, distances = np.maximum(rows.slacks(point.values), 0), np.abs(point.values - nearest)
    is_candidate = (slacks < tuning.ZERO_HALF_MAX_SLACK) & (rows.scales == 1)
    is_odd = (rows.least - totals(rows.coefficients * nearest[rows.columns], rows.starts)) & 1
    counts = (rows.coefficients & 1 == 1) & (distances > 1e-6)[rows.columns]
    counts &= is_candidate[rows.owners]
    owners, columns = rows.owners[counts], rows.columns[counts]
    by_row = Lists(starts_of(counts)[rows.starts], columns)
    ranks = slacks + 0.01 * random.random(len(rows))
    order = np.argsort(ranks[owners])
    by_column = Lists.of_pairs(columns[order], owners[order], len(distances))
    seeds = np.flatnonzero(np.diff(by_row.starts))
    found, steps = find_odd_sums(
        ParityRows(by_row, by_column, is_odd, slacks, distances),
        seeds[np.argsort(ranks[seeds])],
        steps,
    )
    twos = np.full(len(found.starts) - 1, 2)
    return round_sums(point, Sums(*found, np.ones_like(found.items), twos)), steps
