"""Seeded formulas for the tests, and a brute force that shares no code with the product."""

import io
import random
from dataclasses import dataclass
from itertools import combinations

import numpy as np


@dataclass
class Lists:
    """A formula in the shape of PySAT's WCNF."""

    nv: int
    hard: list
    soft: list
    wght: list

    def text(self):
        weighted = [
            *(("h", clause) for clause in self.hard),
            *zip(self.wght, self.soft, strict=True),
        ]
        return "".join(f"{w} {' '.join(map(str, [*clause, 0]))}\n" for w, clause in weighted)

    def file(self):
        return io.BytesIO(self.text().encode())

    def cost(self, assignment):
        """None if the signed literals break a hard clause."""
        true = set(assignment)
        if not all(true.intersection(clause) for clause in self.hard):
            return None
        weighted = zip(self.wght, self.soft, strict=True)
        return sum(weight for weight, clause in weighted if not true.intersection(clause))

    def optimum(self):
        """By trying every assignment. None if the hard clauses conflict."""
        codes = np.arange(1 << self.nv)
        values = [(codes >> bit & 1).astype(bool) for bit in range(self.nv)]

        def holds(clause):
            literals = (values[abs(literal) - 1] == (literal > 0) for literal in clause)
            return np.logical_or.reduce([codes < 0, *literals])

        feasible = np.logical_and.reduce([codes >= 0, *map(holds, self.hard)])
        costs = np.zeros(len(codes), np.uint64)
        for weight, clause in zip(self.wght, self.soft, strict=True):
            costs[~holds(clause)] += np.uint64(weight)
        return int(costs[feasible].min()) if feasible.any() else None


def weights(draw, count):
    """From all equal to 2^62, with near ties that a double cannot tell apart."""
    most = min(2**62, (2**64 - 2) // (count + 4))
    one = draw.choice(
        [
            lambda: 1,
            lambda: 1,
            lambda: draw.randint(1, 3),
            lambda: draw.randint(1, 100),
            lambda: draw.choice([1, 50, 2500]),
            lambda: 10**6 + draw.randint(0, 9),
            lambda: most // 2 - draw.randint(0, 9),
            lambda: draw.randint(1, 2 ** draw.randint(1, 62)) % (most // 2) + 1,
        ]
    )
    drawn = [one() for _ in range(count)]
    if drawn and max(drawn) > 2**40:
        drawn[draw.randrange(count)] = 2**62
    return drawn


def _clause(draw, variables, length):
    return [draw.choice((1, -1)) * draw.randint(1, variables) for _ in range(length)]


def _mixed(draw, size):
    """With empty, repeated and tautological clauses, and often no solution."""
    hard = [
        _clause(draw, size, draw.choice([1, 2, 3, 3, 3, 4]))
        for _ in range(draw.randint(0, 2 * size))
    ]
    return hard, [_clause(draw, size, draw.choice([0, 1, 1, 1, 2, 2, 3])) for _ in range(3 * size)]


def _covering(draw, size):
    hard = [draw.sample(range(1, size + 1), draw.randint(2, 4)) for _ in range(2 * size)]
    return hard, [[-variable] for variable in range(1, size + 1)]


def _packing(draw, size):
    density = draw.uniform(0.15, 0.6)
    hard = [[-a, -b] for a, b in combinations(range(1, size + 1), 2) if draw.random() < density]
    return hard, [[variable] for variable in range(1, size + 1)]


def _hidden(draw, size):
    """The cores show only through variables that cost nothing."""
    costed = size // 2
    hard = [_clause(draw, size, 3) for _ in range(size)]
    for _ in range(size):
        hard.append(
            [
                *draw.sample(range(1, costed + 1), 2),
                draw.choice((1, -1)) * draw.randint(costed + 1, size),
            ]
        )
    return hard, [[-variable] for variable in range(1, costed + 1)]


def _quotas(draw, size):
    """In each group of six, no four may go unpaid."""
    groups = [draw.sample(range(1, size + 1), 6) for _ in range(size // 4)]
    hard = [list(four) for group in groups for four in combinations(group, 4)]
    if draw.random() < 0.5:  # Hidden from seeding, behind a switch that has to be off.
        hard = [[*clause, size + 1] for clause in hard] + [
            [-size - 1, -size - 2],
            [-size - 1, size + 2],
        ]
    return hard, [[-variable] for variable in range(1, size + 1)]


def _cut(draw, size):
    edges = [draw.sample(range(1, size + 1), 2) for _ in range(size + 6)]
    return [], [clause for a, b in edges for clause in ([a, b], [-a, -b])]


def random_formula(seed, size=None):
    draw = random.Random(seed)
    size = size or draw.randint(6, 13)
    hard, soft = draw.choice([_mixed, _covering, _packing, _hidden, _quotas, _cut])(draw, size)
    highest = max(abs(literal) for clause in [[size], *hard] for literal in clause)
    return Lists(highest, hard, soft, weights(draw, len(soft)))


def at_least(count, of):
    """Pay for `count` of so many literals, by a sequential counter: cores without number."""

    def reached(seen, paid):
        return of + (seen - 1) * count + paid

    hard = [[reached(of, count)], [-reached(1, 1), 1]]
    hard += [[-reached(1, paid)] for paid in range(2, count + 1)]
    for seen in range(2, of + 1):
        for paid in range(1, count + 1):
            hard.append([-reached(seen, paid), reached(seen - 1, paid), seen])
            if paid > 1:
                hard.append([-reached(seen, paid), reached(seen - 1, paid - 1)])
    return Lists(reached(of, count), hard, [[-literal] for literal in range(1, of + 1)], [1] * of)


def unprovable(seed=0):
    """Random Max-3-SAT, far past what any solver proves."""
    draw = random.Random(seed)
    return Lists(300, [], [_clause(draw, 300, 3) for _ in range(3000)], [1] * 3000)


def pigeons(holes):
    """Hard clauses that keep a SAT solver inside one call for hours."""
    seats = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    apart = [[-a, -b] for hole in zip(*seats, strict=True) for a, b in combinations(hole, 2)]
    return Lists(holes * (holes + 1), seats + apart, [[1]], [1])


def dense_formula(seed, size=12):
    """Enough short clauses for chains, cycles and failed literals at every node."""
    draw = random.Random(seed)

    def clause(length):
        return [draw.choice((v, -v)) for v in draw.sample(range(1, size + 1), length)]

    pairs = [list(pair) for pair in combinations(range(1, size + 1), 2) if draw.random() < 0.45]
    lengths = draw.choice([[2], [3], [1, 2, 2, 3], [2, 3, 4, 5]])
    clauses = [clause(draw.choice(lengths)) for _ in range(draw.randint(5, 12) * size)]
    hard, soft = draw.choice(
        [
            ([], clauses),
            ([clause(draw.choice([2, 3, 3])) for _ in range(size)], clauses),
            ([], pairs + [[-a, -b] for a, b in pairs]),
            (pairs, [[-v] for v in range(1, size + 1)] + clauses[: draw.choice([0, size])]),
        ]
    )
    heaviest = draw.choice([1, 1, 3, 10, 10**6])
    weights = {}
    for literals in soft:  # Mirror images weigh the same, so that cuts are symmetric.
        weights.setdefault(frozenset(map(abs, literals)), draw.randint(1, heaviest))
    return Lists(size, hard, soft, [weights[frozenset(map(abs, literals))] for literals in soft])


@dataclass
class Knapsack:
    """Sizes and values that nearly tie, on which HiGHS's branch and cut proves wrong optima."""

    sizes: list
    values: list
    capacity: int
    limited: list
    """Items of which at most three may be taken."""

    @classmethod
    def drawn(cls, seed, items=15):
        draw = random.Random(seed)
        step = draw.choice([999, 9990, 9990, 9990])
        sizes = [step * draw.randint(1, 10) + draw.randint(0, 2) for _ in range(items)]
        values = [size + draw.randint(0, 1) for size in sizes]
        capacity = sum(draw.sample(sizes, items // 2)) - draw.randint(0, 3)
        return cls(sizes, values, capacity, draw.sample(range(items), items // 2))

    def file(self):
        def total(factors, items):
            return " ".join(f"{factors[item]:+} x{item + 1}" for item in items)

        items = range(len(self.sizes))
        return io.BytesIO(
            f"min: {total([-value for value in self.values], items)} ;\n"
            f"{total(self.sizes, items)} <= {self.capacity} ;\n"
            f"{total([1] * len(items), self.limited)} <= 3 ;\n".encode()
        )

    def optimum(self):
        """By a dynamic program over the size taken and the number of limited items."""
        best = {(0, 0): 0}
        for item, (size, value) in enumerate(zip(self.sizes, self.values, strict=True)):
            for (taken, count), worth in list(best.items()):
                state = taken + size, count + (item in self.limited)
                if state[0] <= self.capacity and state[1] <= 3:
                    best[state] = max(best.get(state, 0), worth + value)
        return -max(best.values())


def colouring(seed, vertices, colours, density=0.7):
    """With as few colours as possible. The last variables say which are in use."""
    draw, count = random.Random(seed), vertices * colours
    rows = [list(range(first, first + colours)) for first in range(1, count, colours)]
    uses = range(count + 1, count + colours + 1)
    hard = [*rows, *([-x, use] for row in rows for x, use in zip(row, uses, strict=True))]
    for one, other in combinations(rows, 2):
        if draw.random() < density:
            hard += [[-x, -y] for x, y in zip(one, other, strict=True)]
    return Lists(count + colours, hard, [[-use] for use in uses], [1] * colours)
