"""Integers in the order encoding (Tamura and others, 2009), linked to a literal for each value.

An integer with n values has n value literals, and then n - 1 bound literals: bound i is true if it
has value i or a higher one. Value i is true just when bound i is true and bound i + 1 is false.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from corehit.base.clauses import BLOCK, Clauses
from corehit.encodings.clause_buffer import ClauseBuffer


def encode_integers(bound_literals: Iterable[range], clauses: ClauseBuffer) -> None:
    """Those with equally many values are encoded together."""
    firsts = defaultdict(list)
    for literals in bound_literals:
        firsts[len(literals) + 1].append(literals.start - len(literals) - 1)
    for count, starts in firsts.items():
        step = BLOCK // count + 1
        for first in range(0, len(starts), step):
            values = np.add.outer(starts[first : first + step], np.arange(count))
            bounds = values[:, 1:] + count - 1
            padded = np.pad(bounds, ((0, 0), (1, 1)))  # The end values have one bound each.
            for columns in (
                (bounds[:, :-1], -bounds[:, 1:]),
                (-values[:, 1:], bounds),
                (-values[:, :-1], -bounds),
                (values, -padded[:, :-1], padded[:, 1:]),
            ):
                block = Clauses.from_matrix(np.stack(columns, axis=2).reshape(-1, len(columns)))
                clauses.extend(block.keep_literals(block.literals != 0))
