"""Linear rows as binary adders (Warners, 1998): small and quick to build, but weak to propagate.

The weights of a row's false literals are added up column by column, and the sum is compared with
the slack. All rows go through each step together.
"""

from itertools import combinations, product

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Indices, Literals, starts_of, totals
from corehit.base.linear_rows import LinearRows
from corehit.encodings.clause_buffer import ClauseBuffer


class Adders:
    def __init__(self, rows: LinearRows, variable_count: int, clauses: ClauseBuffer) -> None:
        self.variable_count = variable_count
        self._clauses = clauses
        self._row_count = len(rows)
        owners = rows.terms.owners
        is_heavy = rows.coefficients >= rows.least[owners]
        weights = np.where(is_heavy, 0, rows.coefficients)
        sums = totals(weights, rows.terms.starts)
        bits = np.zeros((len(rows), int(sums.max()).bit_length()), np.int32)
        carries, carriers = np.zeros(0, np.int32), np.zeros(0, np.int64)
        for place in range(bits.shape[1]):  # The top column cannot carry.
            check_cancelled()
            has_bit = weights >> place & 1 == 1
            addends = np.concatenate([-rows.terms.literals[has_bit], carries])
            carries, carriers = self._add_column(
                addends, np.concatenate([owners[has_bit], carriers]), bits[:, place]
            )
        self._limit(bits, sums - rows.least, rows.terms.keep_literals(is_heavy))

    def _add_column(
        self, addends: Literals, owners: Indices, bits: Literals
    ) -> tuple[Literals, Indices]:
        """Leave each row's last addend in `bits`. Returns the carries, and whose they are."""
        carries, carriers = [addends[:0]], [owners[:0]]
        while len(addends):
            check_cancelled()
            order = np.argsort(owners, kind="stable")
            addends, owners = addends[order], owners[order]
            counts = np.bincount(owners, minlength=self._row_count)
            sizes, places = counts[owners], np.arange(len(owners)) - starts_of(counts)[owners]
            check_cancelled()
            bits[owners[sizes == 1]] = addends[sizes == 1]
            is_in_three = places < sizes - sizes % 3
            is_left = ~is_in_three & (sizes > 3)
            next_addends, next_owners = [addends[is_left]], [owners[is_left]]
            for width, chosen in ((3, is_in_three), (2, sizes == 2)):
                parity, carry = self._add(addends[chosen].reshape(-1, width))
                next_addends.append(parity)
                next_owners.append(owners[chosen][::width])
                carries.append(carry)
                carriers.append(next_owners[-1])
            addends, owners = np.concatenate(next_addends), np.concatenate(next_owners)
        return np.concatenate(carries), np.concatenate(carriers)

    def _add(self, addends: Literals) -> tuple[Literals, Literals]:
        """A full or a half adder for each row of the matrix."""
        parity, carry = self._new_variables(len(addends)), self._new_variables(len(addends))
        table = np.column_stack([addends, parity, carry])
        self._clauses.add_copies(_ADDERS[addends.shape[1]], table)
        return parity, carry

    def _limit(self, bits: Literals, limits: Indices, relaxations: Clauses) -> None:
        """A number is over a limit if it has a bit that the limit lacks, and all higher bits that
        the limit has. A true relaxation literal lifts its row's limit."""
        applies = self._new_variables(len(limits))
        self._clauses.extend(relaxations.with_literals(applies))
        is_set = limits[:, None] >> np.arange(bits.shape[1]) & 1 == 1
        for place in range(bits.shape[1]):
            higher = np.where(is_set[:, place + 1 :], bits[:, place + 1 :], 0)
            can_match = ((higher != 0) == is_set[:, place + 1 :]).all(axis=1)
            chosen = can_match & ~is_set[:, place] & (bits[:, place] != 0)
            clauses = Clauses.from_matrix(
                -np.column_stack([applies, bits[:, place], higher])[chosen]
            )
            self._clauses.extend(clauses.keep_literals(clauses.literals != 0))

    def _new_variables(self, count: int) -> Literals:
        self.variable_count += count
        return np.arange(self.variable_count - count, self.variable_count, dtype=np.int32) + 1


def _adder(width: int) -> Clauses:
    """Its addends are numbered from 1, and their parity and their carry after them."""
    addends, parity, carry = range(1, width + 1), width + 1, width + 2
    clauses = [
        [*map(int.__mul__, signs, addends), parity if signs.count(-1) % 2 else -parity]
        for signs in product((1, -1), repeat=width)
    ]
    clauses += ([-one, -other, carry] for one, other in combinations(addends, 2))
    clauses += ([*rest, -carry] for rest in combinations(addends, width - 1))
    return Clauses.from_lists(clauses)


_ADDERS = {width: _adder(width) for width in (2, 3)}
