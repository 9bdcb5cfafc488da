"""Rows with two sides, and the columns that only follow them.

A *follower* is a slack, a penalty or a helper. Some rows push it away from its rest, and its cost
and all its other rows would have it stay there. So its best value is the least that those rows ask
for, and a search need never choose it.
"""

from dataclasses import replace

import numpy as np

from corehit.base.clauses import Indices, Mask, totals
from corehit.oracles.rows import Rows
from corehit.reasoning.integer_program import IntegerProgram

NONE = -1


class Ranges:
    def __init__(self, program: IntegerProgram, is_grouped: Mask) -> None:
        """Over the free columns. Those of a group never follow."""
        rows = program.rows.within(program.lower, program.upper)
        rows = rows.select(rows.lengths > 0)
        signs = np.sign(rows.coefficients[rows.starts[:-1]])
        turned = replace(rows, coefficients=rows.coefficients * signs[rows.owners])
        _, firsts, kinds = np.unique(row_hashes(turned), return_index=True, return_inverse=True)
        originals = firsts[kinds]
        floors, ceilings = turned.extremes(program.lower, program.upper)
        least, most = floors.copy(), ceilings.copy()
        np.maximum.at(least, originals[signs > 0], rows.least[signs > 0])
        np.minimum.at(most, originals[signs < 0], -rows.least[signs < 0])
        is_kept = originals == np.arange(len(rows))
        self.rows, self.most = replace(turned, least=least).select(is_kept), most[is_kept]
        self._has_side = np.array([least > floors, most < ceilings])[:, is_kept]

        self.directions = self._directions(program.costs)
        """In which each column leaves its rest: 1 or -1."""
        self.followers = self._without_cycles(self._followers(is_grouped))
        """For each side of each row, the entry of the column that follows it, or `NONE`."""
        self.is_follower = np.zeros(len(program.costs), np.bool_)
        self.is_follower[self.rows.columns[self.followers[self.followers != NONE]]] = True

    def _directions(self, costs: Indices) -> Indices:
        """Without a cost, a column is taken to be defined by its shorter rows."""
        rows, longest = self.rows, np.zeros((2, len(costs)), np.int64)
        for lengths, direction in zip(longest, (1, -1), strict=True):
            is_pushed = self._has_side[self._sides(direction), rows.owners]
            np.maximum.at(lengths, rows.columns[is_pushed], rows.lengths[rows.owners[is_pushed]])
        return np.where(costs, np.sign(costs), np.where(longest[0] <= longest[1], 1, -1))

    def _followers(self, is_grouped: Mask) -> Indices:
        """A side goes to a column that is in no other row, or else to the last, as a helper is."""
        rows, size = self.rows, len(is_grouped)
        sides = self._sides(self.directions[rows.columns])
        places = np.flatnonzero(self._has_side[sides, rows.owners] & ~is_grouped[rows.columns])
        sides, owners, columns = sides[places], rows.owners[places], rows.columns[places]
        ranks = columns + size * (np.bincount(rows.columns, minlength=size)[columns] == 1)
        best = np.zeros((2, len(rows)), np.int64)
        np.maximum.at(best, (sides, owners), ranks)
        room = self.most[owners] - rows.least[owners]
        may_overshoot = self._has_side[:, owners].all(axis=0)
        may_overshoot &= np.abs(rows.coefficients[places]) > room + 1
        is_lost = np.zeros(size, np.bool_)
        is_lost[columns[(ranks < best[sides, owners]) | may_overshoot]] = True
        followers, is_won = np.full((2, len(rows)), NONE), ~is_lost[columns]
        followers[sides[is_won], owners[is_won]] = places[is_won]
        return followers

    def _without_cycles(self, followers: Indices) -> Indices:
        """In a cycle nothing would ever move. Its last column leads an earlier one, and goes."""
        rows, own = self.rows, followers[followers != NONE]
        columns = np.where(followers == NONE, len(self.directions), rows.columns[followers])
        leads = np.isin(rows.columns, rows.columns[own])
        leads[own] = False
        is_led = np.isin(columns, columns[:, rows.owners[leads]])
        last = rows.columns[leads & (rows.columns > columns.min(axis=0)[rows.owners])]
        return np.where(is_led & np.isin(columns, last), NONE, followers)

    def _sides(self, directions: Indices | int) -> Indices:
        """For each entry, the side of its row that such a move helps: 0 for the lower."""
        return (self.rows.coefficients * directions < 0).astype(np.int64)


def row_hashes(rows: Rows) -> Indices:
    """Linear in the coefficients. They only guide searches whose results are checked."""
    keys = np.random.default_rng(0).integers(1 << 62, size=rows.columns.max(initial=0) + 1)
    return totals(rows.coefficients * keys[rows.columns], rows.starts)
