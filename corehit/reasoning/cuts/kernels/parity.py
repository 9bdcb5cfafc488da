"""Sets of rows whose sum is odd on the right, and even in nearly every fractional column.

By Gaussian elimination modulo 2 (Koster, Zymolka and Kutschka, Algorithmica 2009). Each search
grows a region around one row and stops at its first find, which keeps the sets small.
"""

from typing import NamedTuple

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.jit.kernels import Kernel
from corehit.jit.records import Record
from corehit.jit.subroutines import inline, lowest_bit, subroutine
from corehit.oracles.rows import Floats
from corehit.reasoning.cuts.kernels.lists import Lists

BITS = 63
REGION_COLUMNS = BITS * tuning.ZERO_HALF_REGION_WORDS


class ParityRows(NamedTuple):
    rows: Lists
    """The fractional columns in which each row is odd."""
    columns: Lists
    """The same, by column."""
    is_odd: Indices
    """Each row's right-hand side, with the columns that are nearer to 1 complemented."""
    slacks: Floats
    """What a set loses by each row in it."""
    distances: Floats
    """What it loses by each column in which it is odd: the distance to the nearer bound."""


class _Counts(Record):
    columns: int
    pivots: int
    queued: int
    ready: int
    steps: int


class _Region(NamedTuple):
    counts: _Counts
    columns: Indices
    places: Indices
    """Of each column in `columns`, from 1. Or 0."""
    queue: Indices
    """The rows that touch the region."""
    ready: Indices
    """Those that lie within it, and have yet to be reduced."""
    inside: Indices
    """How many of each row's columns are in the region."""
    sums: Indices
    """For each pivot: a bit for each odd column, a bit for each pivot's row in it, its parity."""
    pivot_places: Indices
    pivot_rows: Indices


def find_odd_sums(system: ParityRows, seeds: Indices, steps: int) -> tuple[Lists, int]:
    """With the steps that it took."""
    found = Lists.with_room(len(seeds), tuning.ZERO_HALF_FOUND_ROWS + REGION_COLUMNS + 1)
    queue, ready, inside, is_used = np.zeros((4, len(system.slacks)), np.int64)
    columns, pivot_places, pivot_rows = np.zeros((3, REGION_COLUMNS + 1), np.int64)
    places = np.zeros(len(system.distances), np.int64)
    sums = np.zeros((REGION_COLUMNS + 1, 2 * tuning.ZERO_HALF_REGION_WORDS + 2), np.int64)
    region = _Region(
        _Counts.new(), columns, places, queue, ready, inside, sums, pivot_places, pivot_rows
    )
    count = eliminate.compiled(system, seeds, steps, region, is_used, found)
    return found.first(count), int(region.counts.steps)


@Kernel
def eliminate(
    system: ParityRows, seeds: Indices, steps: int, region: _Region, is_used: Indices, found: Lists
) -> int:
    count, counts = 0, region.counts
    for seed in seeds:
        end = found.starts[count]
        if counts.steps > steps or end > tuning.ZERO_HALF_FOUND_ROWS:
            break
        if not is_used[seed] and _search(system, region, seed):
            for pivot in range(counts.pivots + 1):
                if (
                    region.sums[counts.pivots, tuning.ZERO_HALF_REGION_WORDS + pivot // BITS]
                    >> pivot % BITS
                    & 1
                ):
                    found.items[end] = region.pivot_rows[pivot]
                    is_used[found.items[end]] = 1
                    end += 1
            count += 1
            found.starts[count] = end
        for column in region.columns[: counts.columns]:
            region.places[column] = 0
        for row in region.queue[: counts.queued]:
            region.inside[row] = 0
        counts.columns = counts.pivots = counts.queued = counts.ready = 0
    return count


@inline
def _search(system: ParityRows, region: _Region, seed: int) -> bool:
    """If it succeeds, the sum after the last pivot is the find."""
    counts, row, head = region.counts, seed, 0
    while True:
        for column in system.rows.items[system.rows.starts[row] : system.rows.starts[row + 1]]:
            if not region.places[column]:
                if counts.columns == REGION_COLUMNS:
                    return False
                _add_column(system, region, column)
        for ready in region.ready[: counts.ready]:
            if _reduce(system, region, ready):
                return True
        if head == counts.queued:
            return False
        counts.ready, row, head = 0, region.queue[head], head + 1


@inline
def _add_column(system: ParityRows, region: _Region, column: int) -> None:
    counts, starts = region.counts, system.rows.starts
    region.columns[counts.columns] = column
    counts.columns += 1
    region.places[column] = counts.columns
    for row in system.columns.items[
        system.columns.starts[column] : system.columns.starts[column + 1]
    ]:
        counts.steps += 2
        if not region.inside[row]:
            region.queue[counts.queued] = row
            counts.queued += 1
        region.inside[row] += 1
        if region.inside[row] == starts[row + 1] - starts[row]:
            region.ready[counts.ready] = row
            counts.ready += 1


@inline
def _reduce(system: ParityRows, region: _Region, row: int) -> bool:
    """Add earlier sums until it is even in their pivots. It is then a find, a pivot or neither."""
    counts, own = region.counts, region.sums[region.counts.pivots]
    own[:] = 0
    for column in system.rows.items[system.rows.starts[row] : system.rows.starts[row + 1]]:
        place = region.places[column] - 1
        own[place // BITS] |= 1 << place % BITS
    own[tuning.ZERO_HALF_REGION_WORDS + counts.pivots // BITS] = 1 << counts.pivots % BITS
    own[-1], region.pivot_rows[counts.pivots] = system.is_odd[row], row
    counts.steps += 20 + counts.pivots
    for pivot in range(counts.pivots):
        place = region.pivot_places[pivot]
        if own[place // BITS] >> place % BITS & 1:
            counts.steps += tuning.ZERO_HALF_REGION_WORDS
            for word in range(len(own)):
                own[word] ^= region.sums[pivot, word]
    slack, _ = _weigh(own[tuning.ZERO_HALF_REGION_WORDS : -1], region.pivot_rows, system.slacks)
    distance, furthest = _weigh(
        own[: tuning.ZERO_HALF_REGION_WORDS], region.columns, system.distances
    )
    if own[-1] and slack + distance < tuning.ZERO_HALF_VIOLATED_LOSS:
        return True
    if furthest >= 0 and slack < system.distances[region.columns[furthest]]:
        region.pivot_places[counts.pivots] = furthest
        counts.pivots += 1
    return False


@subroutine
def _weigh(words: Indices, names: Indices, weights: Floats) -> tuple[float, int]:
    """The total weight of the bits that are set, and the place of the last heaviest. Or -1."""
    total, heaviest, most = 0.0, -1, 0.0
    for index in range(len(words)):
        word = words[index]
        while word:
            place = BITS * index + lowest_bit(word)
            word &= word - 1
            weight = weights[names[place]]
            total += weight
            if weight >= most:
                heaviest, most = place, weight
    return total, heaviest
