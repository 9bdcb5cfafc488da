"""A depth-first search over the sets of columns whose prices fit a budget."""

from typing import NamedTuple

import numpy as np

from corehit.base.clauses import Indices
from corehit.jit.kernels import Kernel
from corehit.jit.subroutines import inline


class Table(NamedTuple):
    prices: Indices
    """Of flipping each column, from the dearest down."""
    effects: Indices
    """What that adds to each row."""
    gains: Indices
    """The most that the columns from each on can add to each row."""
    slacks: Indices
    """Of each row. That of the last is what the cost may still grow by."""
    path: Indices
    best: Indices


@inline
def can_hold(table: Table, first: int) -> bool:
    """Whether each row could, by flipping columns from that one on."""
    signs = 0
    for row in range(len(table.slacks)):
        signs |= table.slacks[row] + table.gains[first, row]
    return signs >= 0


@inline
def flip(table: Table, column: int, sign: int) -> None:
    for row in range(len(table.slacks)):
        table.slacks[row] += sign * table.effects[column, row]


@Kernel
def cheapest_set(table: Table, budget: int) -> tuple[int, int]:
    """The size of that which it leaves in `best`, or -1 if none fits. Also how many it tried."""
    count, depth, column, size, sets = len(table.prices), 0, 0, -1, 0
    while True:
        sets += 1
        if can_hold(table, count):
            for place in range(depth):
                table.best[place] = table.path[place]
            size, table.slacks[-1] = depth, -1
        while column < count and table.prices[column] > budget:
            column += 1
        while column == count or not can_hold(table, column):
            if depth == 0:
                return size, sets
            depth -= 1
            flip(table, table.path[depth], -1)
            budget += table.prices[table.path[depth]]
            column = table.path[depth] + 1
        flip(table, column, 1)
        budget -= table.prices[column]
        table.path[depth] = column
        depth, column = depth + 1, column + 1


def new_table(prices: Indices, effects: Indices, slacks: Indices) -> Table:
    gains = np.zeros((len(prices) + 1, len(slacks)), np.int64)
    gains[:-1] = np.maximum(effects, 0)[::-1].cumsum(axis=0)[::-1]
    path, best = np.zeros((2, len(prices) + 1), np.int64)
    return Table(prices, effects, gains, slacks, path, best)


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    ones = np.ones(2, np.int64)
    cheapest_set.compiled(new_table(ones, np.ones((2, 2), np.int64), ones), 0)
