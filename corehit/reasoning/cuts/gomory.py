"""Gomory's mixed-integer cuts, from the rows of the basis's inverse.

Such a row gives multipliers that leave just one basic column in the sum. They are turned into
fractions with one denominator, and `rounding` derives the cut from those.
"""

from collections.abc import Iterable

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import starts_of
from corehit.oracles.rows import NO_INDICES, Floats, Rows
from corehit.reasoning.cuts.rounding import Point, Sums, round_sums

FINE_DIVISOR = 1 << 20
"""For multipliers that have no small denominator."""
_DENOMINATORS = np.arange(1, 257)


def gomory_cuts(point: Point, multipliers: Iterable[Floats]) -> tuple[Rows, int]:
    """The multipliers are of the scaled rows. Also returns the size of the sums."""
    chosen, numerators, divisors, entries = [], [], [], 0
    for each in multipliers:
        used = np.flatnonzero(np.abs(each) > 1e-9)
        fractions = each[used] / point.rows.scales[used] % 1
        if not np.isfinite(fractions).all():
            continue
        divisor = _denominator(fractions)
        whole = np.round(fractions * divisor).astype(np.int64) % divisor
        chosen.append(used[whole > 0])
        numerators.append(whole[whole > 0])
        divisors.append(divisor)
        entries += int(point.rows.lengths[chosen[-1]].sum())
        if entries > tuning.GOMORY_MAX_ENTRIES:
            break
    sums = Sums(
        starts_of(np.array([*map(len, chosen)], np.int64)),
        np.concatenate([NO_INDICES, *chosen]),
        np.concatenate([NO_INDICES, *numerators]),
        np.array(divisors, np.int64),
    )
    return round_sums(point, sums), entries


def _denominator(fractions: Floats) -> int:
    denominator = 1
    while denominator < FINE_DIVISOR >> 8:
        multiples = fractions * denominator
        errors = np.abs(multiples - np.round(multiples))
        if errors.max(initial=0) < 1e-6:
            return denominator
        trials = multiples[errors.argmax()] * _DENOMINATORS
        fits = np.abs(trials - np.round(trials)) < 1e-6
        if not fits.any():
            break
        denominator *= int(_DENOMINATORS[fits.argmax()])
    return FINE_DIVISOR
