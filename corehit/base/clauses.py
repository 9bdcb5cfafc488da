"""Clauses as two flat arrays, and assignments as one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

Literals = NDArray[np.int32]
Indices = NDArray[np.int64]
Weights = NDArray[np.uint64]
Mask = NDArray[np.bool_]
Assignment = NDArray[np.bool_]
"""The value of each variable, by its number. Place 0 is unused."""

BLOCK = 1 << 16
"""Clauses handled at a time: fewer keep temporary arrays small, more save calls."""


def truth_table(assignment: Assignment) -> Mask:
    """The value of each literal. A negative one indexes from the end, as NumPy does anyway."""
    return np.concatenate([assignment, ~assignment[:0:-1]])


def true_literals(assignment: Assignment) -> Indices:
    """One for each variable, in order."""
    variables = np.arange(1, len(assignment))
    return np.where(assignment[1:], variables, -variables)


def starts_of(lengths: NDArray[np.integer] | Mask) -> Indices:
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def totals(numbers: Indices | Mask, starts: Indices) -> Indices:
    """Of each span. The running sum may wrap around, and its differences are still right."""
    return np.diff(starts_of(numbers).take(starts))


def distinct(keys: Indices) -> Indices:
    """Of keys from 0 up, in order. `np.unique` hashes, which is ten times slower on millions."""
    keys = np.sort(keys)
    first: Indices = keys[np.diff(keys, prepend=-1) != 0]
    return first


@dataclass(frozen=True, eq=False)
class Clauses:
    """Clause i is `literals[starts[i] : starts[i + 1]]`."""

    literals: Literals
    starts: Indices

    @classmethod
    def from_lists(cls, clauses: Sequence[Sequence[int]]) -> Clauses:
        lengths = np.fromiter(map(len, clauses), np.int64, len(clauses))
        return cls(np.fromiter(chain.from_iterable(clauses), np.int32), starts_of(lengths))

    @classmethod
    def from_matrix(cls, rows: NDArray[np.integer]) -> Clauses:
        """One clause for each row."""
        starts = np.arange(len(rows) + 1, dtype=np.int64) * rows.shape[1]
        return cls(rows.astype(np.int32).ravel(), starts)

    @classmethod
    def join(cls, parts: Iterable[Clauses]) -> Clauses:
        parts = [cls.from_lists([]), *parts]
        starts, first = np.zeros(sum(map(len, parts)) + 1, np.int64), 0
        for part in parts:
            np.add(part.starts[1:], starts[first], out=starts[first + 1 :][: len(part)])
            first += len(part)
        return cls(np.concatenate([part.literals for part in parts]), starts)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[list[int]]:
        for block in self.blocks():
            literals = block.literals.tolist()
            for start, end in pairwise(block.starts.tolist()):
                yield literals[start:end]

    @property
    def lengths(self) -> Indices:
        return np.diff(self.starts)

    @property
    def owners(self) -> Indices:
        """The clause that each literal belongs to."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def blocks(self) -> Iterator[Clauses]:
        for first in range(0, max(len(self), 1), BLOCK):
            yield self.between(first, first + BLOCK)

    def between(self, first: int, end: int) -> Clauses:
        starts = self.starts[first : end + 1]
        return Clauses(self.literals[starts[0] : starts[-1]], starts - starts[0])

    def count(self, marked: Mask) -> Indices:
        """How many marked literals each clause has, given a mark for each place in `literals`."""
        return totals(marked, self.starts)

    def satisfied(self, truth: Mask) -> Mask:
        """Which clauses have a literal that is true in the table."""
        return np.concatenate(
            [block.count(truth.take(block.literals)) > 0 for block in self.blocks()]
        )

    def select(self, chosen: Mask) -> Clauses:
        if chosen.all():
            return self
        lengths = self.lengths
        return Clauses(self.literals[np.repeat(chosen, lengths)], starts_of(lengths[chosen]))

    def at(self, places: Indices | list[int]) -> Clauses:
        """In their own order, not that of `places`."""
        chosen = np.zeros(len(self), np.bool_)
        chosen[places] = True
        return self.select(chosen)

    def gather(self, places: NDArray[np.integer]) -> Clauses:
        """In the order of `places`, at a cost that does not grow with the others."""
        firsts = self.starts[places]
        lengths = self.starts[places + 1] - firsts
        starts = starts_of(lengths)
        shifts = np.repeat(firsts - starts[:-1], lengths)
        return Clauses(self.literals[shifts + np.arange(starts[-1])], starts)

    def keep_literals(self, kept: Mask) -> Clauses:
        return Clauses(self.literals[kept], starts_of(kept)[self.starts])

    def with_literals(self, literals: Literals) -> Clauses:
        """Each clause with one more literal."""
        longer = np.insert(self.literals, self.starts[1:], literals)
        return Clauses(longer, self.starts + np.arange(len(self) + 1))

    def copies(self, table: Literals) -> Clauses:
        """All the clauses for each row of the table, whose entry v - 1 stands in for variable v.

        There must be at least one clause.
        """
        literals = table.take(np.abs(self.literals) - 1, axis=1)
        literals *= np.sign(self.literals)
        starts = np.add.outer(np.arange(len(table) + 1) * len(self.literals), self.starts[:-1])
        return Clauses(literals.ravel(), starts.ravel()[: len(table) * len(self) + 1])

    def of_length(self, length: int) -> Literals:
        """The clauses of that length, as the rows of a matrix."""
        firsts = self.starts[:-1][self.lengths == length]
        rows: Literals = self.literals.take(firsts[:, None] + np.arange(length))
        return rows

    def tidy(self) -> tuple[Clauses, Mask]:
        """The clauses sorted by variable and without repeats, and which of them are tautologies."""
        parts, tautologies = zip(*(block._tidy_block() for block in self.blocks()), strict=True)
        return Clauses.join(parts), np.concatenate(tautologies)

    def _tidy_block(self) -> tuple[Clauses, Mask]:
        variables = np.abs(self.literals).astype(np.int64)
        keys = np.sort(self.owners << 32 | variables << 1 | (self.literals < 0))
        variables = (keys & 0xFFFFFFFF) >> 1
        ordered = Clauses(np.where(keys & 1, -variables, variables).astype(np.int32), self.starts)
        tautologies = np.zeros(len(self), np.bool_)
        tautologies[keys[1:][keys[1:] ^ keys[:-1] == 1] >> 32] = True
        return ordered.keep_literals(np.diff(keys, prepend=-1) != 0), tautologies
