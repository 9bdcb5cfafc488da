"""Finding interchangeable values or people: permutations of the variables that keep the formula.

Colour refinement sorts the variables into classes that the clauses cannot tell apart. The members
of one class are given colours of their own, and then the same colours in another order. Variables
that end with the same colour in both runs are guessed to correspond. The guess is then checked
exactly, so nothing rests on the hashes.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Indices, Weights, starts_of

Colours = NDArray[np.uint64]
Permutation = Indices
"""The image of each variable."""


class WeightedClauses:
    """Hard clauses have the weight 0. No clause is empty."""

    def __init__(self, clauses: Clauses, weights: Weights, variable_count: int) -> None:
        self._clauses, self._weights, self._size = clauses, weights, variable_count + 1
        self._variables = np.abs(clauses.literals).astype(np.intp)
        self._signs = np.where(clauses.literals < 0, np.uint64(3), np.uint64(1))
        self._lengths = clauses.lengths

    def candidates(self) -> Iterator[tuple[Permutation, Permutation, Indices]]:
        """A swap of a class's first two members, and a rotation of all; and those members."""
        colours = self._refined(np.zeros(self._size, np.uint64))
        occurrences = np.bincount(self._variables, minlength=self._size)
        _, classes, sizes = np.unique(colours, return_inverse=True, return_counts=True)
        sizes = np.where(occurrences > 0, sizes[classes], 0)
        for size in _likely_sizes(sizes, occurrences):
            members = np.flatnonzero(classes == classes[(occurrences * (sizes == size)).argmax()])
            first = self._order(colours, members)
            swap, rotation = np.zeros((2, self._size), np.int64)
            rotation[first] = self._order(colours, np.roll(members, -1))
            moved = occurrences[rotation != np.arange(self._size)].sum()
            if moved >= tuning.SYMMETRY_MIN_SHARE * len(self._variables):
                swap[first] = self._order(colours, np.r_[members[1::-1], members[2:]])
                yield swap, rotation, members

    def are_kept_by(self, *permutations: Permutation) -> bool:
        own = self._canonical(np.arange(self._size))
        return all(
            each[0] == 0 and all(map(np.array_equal, own, self._canonical(each)))
            for each in permutations
        )

    def _order(self, colours: Colours, members: Indices) -> Indices:
        """All variables by their colours, once the members have been told apart in that order."""
        colours = colours.copy()
        colours[members] += np.arange(1, len(members) + 1, dtype=np.uint64)
        return np.argsort(self._refined(colours), kind="stable")

    def _refined(self, colours: Colours) -> Colours:
        for _ in range(tuning.REFINEMENT_PASSES):
            check_cancelled()
            colours = _mixed(colours)
            hashes = np.repeat(self._hashes(colours), self._lengths)
            np.add.at(colours, self._variables, hashes * self._signs)
        return colours

    def _hashes(self, colours: Colours) -> Colours:
        literals = colours.take(self._variables) * self._signs
        return _mixed(np.add.reduceat(literals, self._clauses.starts[:-1]) + self._weights)

    def _canonical(self, permutation: Permutation) -> tuple[Indices, Weights, Indices]:
        """The permuted clauses in an order that does not depend on how they were listed."""
        literals = np.sign(self._clauses.literals) * permutation.take(self._variables)
        order = np.argsort(self._hashes(_mixed(permutation.astype(np.uint64))))
        ranks = np.zeros_like(order)
        ranks[order] = np.arange(len(order))
        keys = np.sort(np.repeat(ranks, self._lengths) * (2 * self._size) + literals)
        return starts_of(self._lengths[order]), self._weights[order], keys


def _likely_sizes(sizes: Indices, occurrences: Indices) -> list[int]:
    """With k values, the variables that speak of one come in classes of a multiple of k."""
    literals = np.bincount(sizes, occurrences)
    present = np.flatnonzero(literals[2 : tuning.SYMMETRY_MAX_MEMBERS + 1]) + 2
    least = tuning.SYMMETRY_MIN_SHARE * literals.sum()
    likely = [size for size in present.tolist() if literals[size::size].sum() >= least]
    return likely[::-1][: tuning.SYMMETRY_TRIES]


def _mixed(numbers: Colours) -> Colours:
    numbers = (numbers + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    numbers ^= numbers >> np.uint64(32)
    numbers *= np.uint64(0xD6E8FEB86659FD93)
    return numbers ^ numbers >> np.uint64(29)
