"""Seeded models, each constraint beside a plain Python test of it, and a brute force over those."""

import json
import operator
from dataclasses import dataclass
from decimal import Decimal
from itertools import product

import corehit

KINDS = (
    "literal",
    "clause",
    "group",
    "implication",
    "negation",
    "count",
    "linear",
    "equal",
    "all_different",
    "table",
    "shared",
)
COMPARISONS = (operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne)


def through_json(model):
    return corehit.Model.from_json(json.loads(json.dumps(model.to_json())))


@dataclass
class Soft:
    label: str
    amount: object
    """How many times its weight is paid, given the values."""
    weight: object
    rank: int


class RandomModel:
    def __init__(self, draw):
        self.draw, self.model = draw, corehit.Model()
        self.domains, self.hard, self.soft = {}, [], []
        self._earlier = []
        for _ in range(draw.randint(2, 4)):
            self.declare()
        self.declare("integer")

    def declare(self, kind=None):
        draw, name = self.draw, f"v{len(self.domains)}"
        kind = kind or draw.choice(["boolean", "boolean", "choice", "integer"])
        if kind == "boolean":
            variable = self.model.boolean(name)
        elif kind == "choice":
            variable = self.model.choice(name, draw.sample(["a", "b", 1, 2], draw.randint(1, 3)))
        else:
            low = draw.randint(-2, 2)
            variable = self.model.integer(name, low, low + draw.randint(0, 4))
        self.domains[name] = list(variable.values)

    def require(self, kind=None, label=None):
        constraint, test = self.constraint(kind)
        label = label or f"hard {len(self.hard)}"
        self.model.require(constraint, label)
        self.hard.append((label, test))

    def prefer(self, kind=None, rank=1):
        constraint, test = self.constraint(kind)
        soft = Soft(f"soft {len(self.soft)}", lambda values: not test(values), self.weight(), rank)
        self.model.prefer(constraint, soft.label, weight=soft.weight, rank=rank)
        self.soft.append(soft)

    def minimise(self, rank=1):
        total, value = self.sum(1)
        soft = Soft(f"soft {len(self.soft)}", value, self.weight(), rank)
        self.model.minimise(total, soft.label, weight=soft.weight, rank=rank)
        self.soft.append(soft)

    def weight(self):
        return self.draw.choice([1, 1, 2, 3, 7, 40, 0, Decimal("2.5")])

    def constraint(self, kind=None, depth=2):
        kind = kind or self.draw.choice(KINDS if depth > 0 else ["literal"])
        self._earlier.append(getattr(self, f"_{kind}")(depth - 1))
        return self._earlier[-1]

    def sum(self, depth):
        draw, terms = self.draw, []
        integers = [name for name in self.domains if isinstance(self.model[name], corehit.Integer)]
        for _ in range(draw.randint(1, 5)):
            name = draw.choice(integers)
            term = self.model[name], operator.itemgetter(name)
            term = term if draw.random() < 0.4 else self.constraint(depth=depth)
            terms.append((draw.randint(-5, 6), *term))
        constant = draw.randint(-2, 2)
        return (
            sum(factor * term for factor, term, _ in terms) - constant,
            lambda values: sum(factor * value(values) for factor, _, value in terms) - constant,
        )

    def solutions(self, labels=None):
        tests = [test for label, test in self.hard if labels is None or label in labels]
        every = (
            dict(zip(self.domains, row, strict=True)) for row in product(*self.domains.values())
        )
        return [values for values in every if all(test(values) for test in tests)]

    def broken(self, values):
        amounts = [(soft, soft.amount(values)) for soft in self.soft]
        return [(soft.label, soft.weight * amount, soft.rank) for soft, amount in amounts if amount]

    def costs(self, values):
        broken = self.broken(values)
        return [sum(weight for _, weight, rank in broken if rank == each) for each in (1, 2, 3)]

    def check(self, result, solutions):
        if not solutions:
            assert (result.status, result.values, result.broken) == ("infeasible", None, None)
            return
        assert result.status == "optimal", result.warnings
        assert result.values in solutions
        assert self.costs(result.values) == min(map(self.costs, solutions))
        assert [(b.label, b.weight, b.rank) for b in result.broken] == self.broken(result.values)
        if all(soft.rank == 1 for soft in self.soft):
            assert result.lower_bound == result.upper_bound == self.costs(result.values)[0]

    def _parts(self, depth, most=4):
        parts = [self.constraint(depth=depth) for _ in range(self.draw.randint(0, most))]
        return [part for part, _ in parts], lambda values: [test(values) for _, test in parts]

    def _names(self, most):
        return self.draw.choices(list(self.domains), k=self.draw.randint(1, most))

    def _literal(self, depth):
        (name,) = self._names(1)
        value, compare = self.draw.choice(self.domains[name]), self.draw.choice(COMPARISONS[4:])
        return compare(self.model[name], value), lambda values: compare(values[name], value)

    def _clause(self, depth):
        parts, truths = self._parts(depth, 6)
        return corehit.any_of(parts), lambda values: any(truths(values))

    def _group(self, depth):
        parts, truths = self._parts(depth, 3)
        return corehit.all_of(parts), lambda values: all(truths(values))

    def _implication(self, depth):
        (premise, given), (consequence, follows) = (self.constraint(depth=depth) for _ in "12")
        return premise.implies(consequence), lambda values: not given(values) or follows(values)

    def _negation(self, depth):
        constraint, test = self.constraint(depth=depth + 1)
        return ~constraint, lambda values: not test(values)

    def _shared(self, depth):
        """Conditions made before, used again in either polarity."""
        self.constraint(self.draw.choice(KINDS[:-1]), depth + 1)
        (a, first), (b, second), (c, third) = self.draw.choices(self._earlier[-4:], k=3)
        if self.draw.random() < 0.5:
            return (a & b) | (~a & c), lambda v: second(v) if first(v) else third(v)
        return (a != b) & (a | c), lambda v: first(v) != second(v) and (first(v) or third(v))

    def _count(self, depth):
        parts, truths = self._parts(depth, 6)
        count = self.draw.randint(0, 3)
        build, compare = self.draw.choice(
            [
                (corehit.at_most, operator.le),
                (corehit.at_least, operator.ge),
                (corehit.exactly, operator.eq),
            ]
        )
        return build(count, parts), lambda values: compare(sum(truths(values)), count)

    def _linear(self, depth):
        (left, one), (right, other) = self.sum(depth), self.sum(0)
        compare, limit = self.draw.choice(COMPARISONS), self.draw.randint(-4, 8)
        if self.draw.random() < 0.6:
            return compare(left, limit), lambda values: compare(one(values), limit)
        return compare(left, right), lambda values: compare(one(values), other(values))

    def _equal(self, depth):
        one, other = self._names(1) + self._names(1)
        return self.model[one] == self.model[other], lambda values: values[one] == values[other]

    def _all_different(self, depth):
        names = self._names(3)
        constraint = corehit.all_different(self.model[name] for name in names)
        return constraint, lambda values: len({values[name] for name in names}) == len(names)

    def _table(self, depth):
        draw, names = self.draw, self._names(3)
        rows = [[draw.choice(self.domains[n]) for n in names] for _ in range(draw.randint(0, 6))]
        is_allowed = draw.random() < 0.5
        build = corehit.allowed if is_allowed else corehit.forbidden
        return (
            build([self.model[name] for name in names], rows),
            lambda values: ([values[name] for name in names] in rows) == is_allowed,
        )
