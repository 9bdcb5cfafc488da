"""Small random sets of whole constraints, with all their solutions by brute force."""

from itertools import product

import numpy as np

from corehit.base import constraints as whole
from corehit.base.clauses import Clauses
from corehit.base.linear_rows import LinearRows


class Case:
    """Its free Booleans and its integers are enumerated. Every other Boolean follows from those."""

    def __init__(self, draw, kinds, literal_share=1.0):
        self.draw, self.domains, self.bound_literals = draw, [], []
        self.count, self.free, self.meanings = 0, [], {}
        self.clauses, self.rows, self.sums, self.conditions, self.globals = [], [], [], [], []
        self.size = 1
        for kind in kinds:
            getattr(self, kind)()
        for integer, (low, high) in enumerate(self.domains, 1):
            for value in range(low + 1, high + 1):
                if draw.random() < literal_share:
                    self.reaches(integer, value)
        self.constraints = whole.Constraints(
            np.array(self.domains, np.int64).reshape(-1, 2),
            np.array(self.bound_literals, np.int64).reshape(-1, 3),
            _rows(self.rows),
            _rows(self.sums),
            np.array(self.conditions, np.int32),
            tuple(self.globals),
        )

    def solutions(self):
        """Tables of truth by literal and of values by operand, a row for each."""
        ranges = [range(low, high + 1) for low, high in self.domains] + [(0, 1)] * len(self.free)
        points, size = np.array(list(product(*ranges)), np.int64), len(self.domains)
        values = np.hstack([np.zeros((len(points), 1), int), points[:, :size]])
        values = np.hstack([values, -values[:, :0:-1]])
        truths = np.ones((len(points), self.count + 1), bool)
        truths[:, self.free] = points[:, size:]
        for variable, meaning in self.meanings.items():
            truths[:, variable] = meaning(values)
        truths = np.hstack([truths, ~truths[:, :0:-1]])
        holds = np.ones(len(points), bool)
        for clause in self.clauses:
            holds &= truths[:, clause].any(axis=1)
        for terms, coefficients, least in self.rows:
            holds &= truths[:, terms] @ coefficients >= least
        for (terms, coefficients, least), condition in zip(self.sums, self.conditions, strict=True):
            holds &= (values[:, terms] @ coefficients >= least) | ~truths[:, condition]
        truths, values = truths[holds], values[holds]
        pairs = zip(truths.tolist(), values.tolist(), strict=True)
        holds = np.array([all(c.holds(*pair) for c in self.globals) for pair in pairs], bool)
        return truths[holds], values[holds]

    # Parts

    def boolean(self):
        if self.free and (self.size > 1500 or self.draw.random() < 0.2):
            return self.draw.choice(self.free) * self.draw.choice([1, -1])
        self.count, self.size = self.count + 1, 2 * self.size
        self.free.append(self.count)
        return self.count * self.draw.choice([1, -1])

    def condition(self):
        return self.boolean() if self.draw.random() < 0.3 else whole.ALWAYS

    def integer(self, low, high):
        high = high if self.size * (high - low + 1) <= 6000 else low
        self.domains.append([low, high])
        self.size *= high - low + 1
        return len(self.domains)

    def operand(self, width=4):
        draw = self.draw
        if self.domains and (self.size > 1200 or draw.random() < 0.15):
            return draw.randint(1, len(self.domains)) * draw.choice([1, 1, -1])
        low = draw.randint(-3, 1)
        return self.integer(low, low + draw.randint(1, width)) * draw.choice([1, 1, 1, -1])

    def defined(self, meaning):
        self.count += 1
        self.meanings[self.count] = meaning
        return self.count

    def reaches(self, integer, value):
        sign = self.draw.choice([1, -1])
        literal = sign * self.defined(lambda values: (values[:, integer] >= value) == (sign > 0))
        self.bound_literals.append([literal, integer, value])
        return literal

    def equals(self, integer, value):
        literal = self.defined(lambda values: values[:, integer] == value)
        here, above = self.reaches(integer, value), self.reaches(integer, value + 1)
        self.clauses += [[-literal, here], [-literal, -above], [literal, -here, above]]
        return literal

    def tasks(self, count):
        draw, tasks = self.draw, []
        for _ in range(count):
            low, shortest = draw.randint(0, 2), draw.randint(1, 3)
            start = self.integer(low, low + draw.randint(3, 8))
            duration = self.integer(shortest, shortest + (draw.random() < 0.15))
            presence = self.boolean() if draw.random() < 0.15 else whole.ALWAYS
            tasks.append(whole.Task(start, duration, presence))
        return tuple(tasks)

    # Kinds

    def clause(self):
        self.clauses.append([self.boolean() for _ in range(self.draw.randint(2, 3))])

    def row(self):
        terms = list({abs(each): each for each in (self.boolean() for _ in range(7))}.values())
        coefficients = [self.draw.randint(1, 6) for _ in terms]
        self.rows.append((terms, coefficients, self.draw.randint(1, sum(coefficients))))

    def differences(self):
        for _ in range(5):
            self.sums.append(([self.operand(), self.operand()], [2, 2], self.draw.randint(-5, 3)))
            self.conditions.append(self.boolean() if self.draw.random() < 0.7 else whole.ALWAYS)

    def cycle(self):
        nodes = [self.integer(0, 5) for _ in range(3)]
        for one, other in product(nodes, nodes):
            self.sums.append(([one, -other], [1, 1], self.draw.randint(-1, 1) - (one == other)))
            self.conditions.append(self.boolean())

    def sum(self):
        terms = [self.operand() for _ in range(self.draw.randint(1, 5))]
        self.sums.append(
            (terms, [self.draw.randint(1, 4) for _ in terms], self.draw.randint(-6, 6))
        )
        self.conditions.append(self.condition())

    def maximum(self):
        items = tuple(self.operand() for _ in range(self.draw.randint(1, 3)))
        self.globals.append(whole.Maximum(self.operand(6), items))

    def product(self):
        target = self.integer(self.draw.randint(-12, 0), self.draw.randint(1, 12))
        self.globals.append(whole.Product(target, self.operand(6), self.operand(6)))

    def element(self):
        items = tuple(self.operand(3) for _ in range(3))
        self.globals.append(
            whole.Element(self.operand(), tuple(self.boolean() for _ in items), items)
        )

    def all_different(self):
        items = tuple(self.operand() for _ in range(self.draw.randint(2, 5)))
        self.globals.append(whole.AllDifferent(self.condition(), items))

    def matching(self):
        variables = []
        for _ in range(self.draw.randint(2, 5)):
            low = self.draw.randint(0, 2)
            integer = self.integer(low, low + self.draw.randint(1, 3))
            values = range(low, self.domains[-1][1] + 1)
            variables.append(tuple((value, self.equals(integer, value)) for value in values))
        self.globals.append(whole.Matching(self.condition(), tuple(variables)))

    def no_overlap(self):
        self.globals.append(whole.NoOverlap(self.tasks(self.draw.choice([2, 3, 3, 4, 4, 4, 4]))))

    def cumulative(self):
        draw, tasks = self.draw, self.tasks(self.draw.randint(2, 4))
        sizes = [draw.randint(0, 3) for _ in tasks] + [draw.randint(2, 4)]
        *demands, capacity = (self.integer(low, low + (draw.random() < 0.2)) for low in sizes)
        self.globals.append(whole.Cumulative(tasks, tuple(demands), capacity))

    def expansion(self):
        integer = self.integer(-2, 4)
        digits = [
            self.defined(lambda v, bit=bit: (v[:, integer] + 2) >> bit & 1) for bit in range(3)
        ]
        self.globals.append(whole.Expansion(integer, tuple(digits), (1, 2, 4), -2))


KINDS = ["row", "differences", "cycle", "sum", "maximum", "product", "element", "all_different"]
KINDS += ["matching", "no_overlap", "cumulative", "expansion"]


def _rows(rows):
    coefficients = np.array([each for _, some, _ in rows for each in some], np.int64)
    least = np.array([least for *_, least in rows], np.int64)
    return LinearRows(Clauses.from_lists([terms for terms, *_ in rows]), coefficients, least)
