"""Clauses that keep the weight of the true inputs within a limit.

The generalised totalizer (Joshi, Martins and Manquinho, CP 2015) propagates best, but has a
variable for every partial sum. Where that is too many, equal weights get a cardinality network
(Asín and others, 2011) unless it is huge, and the rest are left to adders.
"""

from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled

Count = dict[int, int]
"""A number in unary: for each value, ascending, a literal that is true if it is reached."""


class Circuit:
    """Its inputs are numbered from 1, and its helpers after them."""

    def __init__(self, input_count: int) -> None:
        self.input_count = self.highest = input_count
        self.clauses: list[list[int]] = []

    @property
    def helper_count(self) -> int:
        return self.highest - self.input_count

    def new_variable(self) -> int:
        self.highest += 1
        return self.highest


class _TooManySumsError(Exception):
    pass


def limit_weight(weights: list[int], follows: list[bool], limit: int) -> Circuit | None:
    """An input that `follows` implies the one before. Those past the weights are conditions: the
    limit holds only if they are all true. None if it would be too large."""
    circuit = Circuit(len(follows))
    try:
        _Totalizer(circuit, sum(weights), limit).add(_counts(weights, follows), is_root=True)
    except _TooManySumsError:
        size = len(weights) * limit.bit_length() ** 2
        if set(weights) != {1} or size > tuning.NETWORK_MAX_CLAUSES:
            return None
        from corehit.oracles.encoders import at_most  # PySAT is slow to import.

        circuit.clauses, circuit.highest = at_most(len(weights), limit, circuit.input_count)
    if relaxations := [-number for number in range(len(weights) + 1, len(follows) + 1)]:
        for clause in circuit.clauses:  # The others hold anyway once every helper is true.
            check_cancelled()
            if max(clause) <= circuit.input_count:
                clause += relaxations
    return circuit


def _counts(weights: list[int], follows: list[bool]) -> list[Count]:
    """An integer's bound literals are a number in unary already."""
    counts: list[Count] = []
    total = 0
    for number, (weight, is_bound) in enumerate(zip(weights, follows, strict=False), 1):
        check_cancelled()
        if not is_bound:
            counts.append({})
            total = 0
        total += weight
        counts[-1][total] = number
    return counts


class _Totalizer:
    def __init__(self, circuit: Circuit, total: int, limit: int) -> None:
        self._circuit, self._total, self._limit = circuit, total, limit
        self._allowance = min(
            tuning.TOTALIZER_CLAUSES_PER_INPUT * circuit.input_count, tuning.TOTALIZER_MAX_CLAUSES
        )

    def add(self, counts: list[Count], is_root: bool = False) -> Count:
        """Their sum, but for the values that are over the limit or too low to matter."""
        clauses, limit = self._circuit.clauses, self._limit
        if len(counts) == 1:
            clauses += ([-literal] for value, literal in counts[0].items() if value > limit)
            return {value: literal for value, literal in counts[0].items() if value <= limit}
        left, right = self.add(counts[: len(counts) // 2]), self.add(counts[len(counts) // 2 :])
        values = list(right)
        for value, literal in left.items():
            check_cancelled()
            if (place := bisect_right(values, limit - value)) < len(values):
                clauses.append([-literal, -right[values[place]]])
        harmless = limit - self._total + sum(max(count) for count in counts)
        return {} if is_root else self._merge(left, right, max(harmless, 0))

    def _merge(self, left: Count, right: Count, harmless: int) -> Count:
        circuit, values = self._circuit, [0, *right]
        causes = defaultdict(list)
        for value in (0, *left):
            check_cancelled()
            first, end = (bisect_right(values, most - value) for most in (harmless, self._limit))
            self._allowance -= end - first
            if self._allowance < 0:
                raise _TooManySumsError
            ours = [-left[value]] if value else []
            for other in values[first:end]:
                causes[value + other].append([*ours, -right[other]] if other else ours)
        total = {value: circuit.new_variable() for value in sorted(causes)}
        for value, literal in total.items():
            check_cancelled()
            circuit.clauses += ([*cause, literal] for cause in causes[value])
        circuit.clauses += ([lower, -higher] for lower, higher in pairwise(total.values()))
        return total
