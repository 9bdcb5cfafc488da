"""Seeded formulas on which the simplifier's techniques have work to do."""

import random
from itertools import combinations

from tests.formulas import Lists, random_formula


def _objective(draw, size, hard):
    heaviest = draw.choice([1, 1, 2, 9])
    soft = [[-variable] for variable in range(1, size + 1)]
    return Lists(size, hard, soft, [draw.randint(1, heaviest) for _ in soft])


def graph_cover(draw, size):
    density = draw.uniform(0.2, 0.45)
    pairs = combinations(range(1, size + 1), 2)
    return _objective(draw, size, [list(pair) for pair in pairs if draw.random() < density])


def sparse_cover(draw, size):
    lengths = [draw.choice([2, 2, 3, 3, 4]) for _ in range(draw.randint(size, 2 * size))]
    return _objective(draw, size, [draw.sample(range(1, size + 1), each) for each in lengths])


def circuit(draw, size):
    """Gates of two inputs that may be faulty, with the last ones' outputs observed."""
    gates, hard = size // 2 - 1, []
    for gate in range(1, gates + 1):
        wire = gates + 2 + gate
        earlier = range(max(gates + 1, wire - 3), wire)
        out, a, b = (draw.choice((v, -v)) for v in [wire, *draw.sample(earlier, 2)])
        hard += [[gate, -out, a], [gate, -out, b], [gate, out, -a, -b]]
    hard += [[draw.choice((v, -v))] for v in (gates + 1, gates + 2, wire, wire - 1)[: gates - 1]]
    lists = _objective(draw, gates, hard)
    return Lists(wire, hard, lists.soft, lists.wght)


def short_clauses(draw, size):
    def clause(length):
        return [draw.choice((v, -v)) for v in draw.sample(range(1, size + 1), length)]

    hard = [clause(draw.choice([2, 3, 3, 4])) for _ in range(draw.randint(size, 3 * size))]
    for a, b, c in (clause(3) for _ in range(3)):
        hard += draw.choice([[[a, -b], [-a, b]], [[-a, b], [-a, c], [a, -b, -c]]])
    soft = [clause(1) for _ in range(size // 2)]
    return Lists(size, hard, soft, [draw.randint(1, 5) for _ in soft])


def reducible(seed, size=12):
    draw = random.Random(seed)
    if seed % 5 == 4:
        return random_formula(seed, size - 2)
    lists = [graph_cover, sparse_cover, circuit, short_clauses][seed % 5](draw, size)
    if draw.random() < 0.3:  # A soft clause freezes variables, and a hard one makes them impure.
        extra = [[draw.choice((v, -v)) for v in draw.sample(range(1, size), 2)] for _ in range(2)]
        lists = Lists(size, [*lists.hard, extra[0]], [*lists.soft, extra[1]], [*lists.wght, 2])
    return lists
