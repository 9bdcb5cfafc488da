"""Lists of numbers as two flat arrays: a graph, a sparse matrix, or what a search has found."""

from typing import NamedTuple

import numpy as np

from corehit.base.clauses import Indices, starts_of


class Lists(NamedTuple):
    starts: Indices
    items: Indices

    @classmethod
    def of_pairs(cls, owners: Indices, items: Indices, count: int) -> "Lists":
        starts = starts_of(np.bincount(owners, minlength=count))
        return cls(starts, items[np.argsort(owners, kind="stable")])

    @classmethod
    def with_room(cls, lists: int, items: int) -> "Lists":
        return cls(np.zeros(lists + 1, np.int64), np.empty(items, np.int64))

    def first(self, count: int) -> "Lists":
        return Lists(self.starts[: count + 1], self.items[: self.starts[count]])
