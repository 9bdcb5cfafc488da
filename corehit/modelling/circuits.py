"""Clauses that keep the weight of the true inputs within a limit.

The generalised totalizer (Joshi, Martins and Manquinho, CP 2015) propagates best, but has a
variable for every partial sum. Where that is too many, a cardinality network or adders take over
(Asín and others, 2011; Warners, 1998), and the LP makes up for what they fail to propagate.
"""

from bisect import bisect_right
from collections import defaultdict, deque
from itertools import combinations, pairwise, product

TOTALIZER_CLAUSES = 150
"""The most for each input. More keeps propagation complete on larger sums, in larger formulas."""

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


def limit_weight(weights: list[int], follows: list[bool], limit: int) -> Circuit:
    """An input that `follows` implies the one before. Those past the weights are conditions: the
    limit holds only if they are all true."""
    circuit = Circuit(len(follows))
    try:
        _Totalizer(circuit, sum(weights), limit).add(_counts(weights, follows), is_root=True)
    except _TooManySumsError:
        circuit = Circuit(len(follows))
        if set(weights) == {1}:
            from corehit.oracles.encoders import at_most  # PySAT is slow to import.

            circuit.clauses, circuit.highest = at_most(len(weights), limit, circuit.highest)
        else:
            _limit_binary(circuit, _add_in_binary(circuit, weights), limit)
    if excuses := [-number for number in range(len(weights) + 1, len(follows) + 1)]:
        for clause in circuit.clauses:  # The others hold anyway once every helper is true.
            if max(clause) <= circuit.input_count:
                clause += excuses
    return circuit


def _counts(weights: list[int], follows: list[bool]) -> list[Count]:
    """The rungs of a ladder are a number in unary already."""
    counts: list[Count] = []
    total = 0
    for number, (weight, is_rung) in enumerate(zip(weights, follows, strict=False), 1):
        if not is_rung:
            counts.append({})
            total = 0
        total += weight
        counts[-1][total] = number
    return counts


class _Totalizer:
    def __init__(self, circuit: Circuit, total: int, limit: int) -> None:
        self._circuit, self._total, self._limit = circuit, total, limit
        self._allowance = TOTALIZER_CLAUSES * circuit.input_count

    def add(self, counts: list[Count], is_root: bool = False) -> Count:
        """Their sum, but for the values that are over the limit or too low to matter."""
        clauses, limit = self._circuit.clauses, self._limit
        if len(counts) == 1:
            clauses += ([-literal] for value, literal in counts[0].items() if value > limit)
            return {value: literal for value, literal in counts[0].items() if value <= limit}
        left, right = self.add(counts[: len(counts) // 2]), self.add(counts[len(counts) // 2 :])
        values = list(right)
        for value, literal in left.items():
            if (place := bisect_right(values, limit - value)) < len(values):
                clauses.append([-literal, -right[values[place]]])
        harmless = limit - self._total + sum(max(count) for count in counts)
        return {} if is_root else self._merge(left, right, max(harmless, 0))

    def _merge(self, left: Count, right: Count, harmless: int) -> Count:
        circuit, values = self._circuit, [0, *right]
        causes = defaultdict(list)
        for value in (0, *left):
            first, end = (bisect_right(values, most - value) for most in (harmless, self._limit))
            self._allowance -= end - first
            if self._allowance < 0:
                raise _TooManySumsError
            ours = [-left[value]] if value else []
            for other in values[first:end]:
                causes[value + other].append([*ours, -right[other]] if other else ours)
        total = {value: circuit.new_variable() for value in sorted(causes)}
        circuit.clauses += ([*cause, total[value]] for value in total for cause in causes[value])
        circuit.clauses += ([lower, -higher] for lower, higher in pairwise(total.values()))
        return total


def _add_in_binary(circuit: Circuit, weights: list[int]) -> list[int | None]:
    """The bits of the sum, lowest first. None is a bit that is never set."""
    columns = [
        deque(number for number, weight in enumerate(weights, 1) if weight >> place & 1)
        for place in range(sum(weights).bit_length())
    ]
    for place, column in enumerate(columns):
        while len(column) > 1:
            addends = [column.popleft() for _ in range(min(3, len(column)))]
            column.append(_parity(circuit, addends))
            if place + 1 < len(columns):  # The top column cannot carry.
                columns[place + 1].append(_carry(circuit, addends))
    return [column[0] if column else None for column in columns]


def _parity(circuit: Circuit, addends: list[int]) -> int:
    output = circuit.new_variable()
    for signs in product((1, -1), repeat=len(addends)):
        others = [sign * addend for sign, addend in zip(signs, addends, strict=True)]
        circuit.clauses.append([*others, output if signs.count(-1) % 2 else -output])
    return output


def _carry(circuit: Circuit, addends: list[int]) -> int:
    output = circuit.new_variable()
    circuit.clauses += ([-one, -other, output] for one, other in combinations(addends, 2))
    circuit.clauses += ([*rest, -output] for rest in combinations(addends, len(addends) - 1))
    return output


def _limit_binary(circuit: Circuit, bits: list[int | None], limit: int) -> None:
    """A number is over the limit if it has a bit that the limit lacks, and all its higher ones."""
    higher: list[int] = []
    for place, bit in reversed(list(enumerate(bits))):
        if limit >> place & 1:
            if bit is None:
                return
            higher.append(-bit)
        elif bit is not None:
            circuit.clauses.append([-bit, *higher])
