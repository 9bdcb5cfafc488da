"""Seeded models, each constraint beside a plain Python test of it, and a brute force over those."""

import json
import operator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import product

import corehit
from corehit.ledger.completion import complete
from corehit.solving.sources import load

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
    "xor",
    "function",
    "distinct_numbers",
    "table_of_numbers",
    "no_overlap",
    "cumulative",
    "shared",
)
NUMBERS = ("maximum", "minimum", "abs", "product", "quotient", "remainder", "element", "decimal")
FORMS = ("clauses", "whole")
COMPARISONS = (operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne)


def through_json(model):
    return corehit.Model.from_json(json.loads(json.dumps(model.to_json())))


def decimal(number):
    numerator, denominator = number.as_integer_ratio()
    return Decimal(numerator) / denominator


def encoded(model, form):
    return load(model, form=form)


def solution_with(formula, values, literals=()):
    """Of the formula, in which the model's variables have those values; or None."""
    statement = formula._statement
    integers = {each.position: values[each.name] for each in statement.integers}
    return complete(formula, [*statement.true_literals(values), *literals], integers)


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

    def minimise(self, rank=1, kind=None):
        total, value = self.number(kind) if kind or self.draw.random() < 0.4 else self.sum(1)
        soft = Soft(f"soft {len(self.soft)}", lambda v: decimal(value(v)), self.weight(), rank)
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

    def number(self, kind=None, depth=1):
        """A small expression, with its value."""
        draw = self.draw
        if kind or (depth > 0 and draw.random() < 0.6):
            return getattr(self, f"_{kind or draw.choice(NUMBERS)}")(depth - 1)
        names = [name for name in self.domains if not isinstance(self.model[name], corehit.Choice)]
        terms = [
            (draw.choice([1, 1, -1, 2]), name)
            for name in draw.choices(names, k=draw.choice([1, 1, 2]))
        ]
        constant = draw.choice([0, 0, 1, -2])
        return (
            sum(factor * self.model[name] for factor, name in terms) + constant,
            lambda values: sum(factor * values[name] for factor, name in terms) + constant,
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

    def _numbers(self, depth, count):
        """Some are constants."""
        items = [self.number(depth=depth) for _ in range(count)]
        for place in range(count):
            if self.draw.random() < 0.25:
                constant = self.draw.randint(-1, 3)
                items[place] = constant, lambda _, constant=constant: constant
        return [item for item, _ in items], lambda values: [value(values) for _, value in items]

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

    def _xor(self, depth):
        (one, first), (other, second) = (self.constraint(depth=depth) for _ in "12")
        return one ^ other, lambda values: first(values) != second(values)

    def _function(self, depth):
        (left, one), (right, other) = (
            self.number(self.draw.choice(NUMBERS), depth + 1),
            self.number(depth=0),
        )
        compare, limit = (
            self.draw.choice(COMPARISONS),
            self.draw.choice([-1, 0, 1, 2, Fraction(3, 2)]),
        )
        if self.draw.random() < 0.4:
            return compare(left, limit), lambda values: compare(one(values), limit)
        return compare(left, right), lambda values: compare(one(values), other(values))

    def _distinct_numbers(self, depth):
        items, value = self._numbers(depth, self.draw.randint(0, 4))
        return corehit.all_different(items), lambda values: len(set(value(values))) == len(items)

    def _table_of_numbers(self, depth):
        draw = self.draw
        items, value = self._numbers(0, draw.randint(1, 3))
        rows = [[draw.randint(-1, 3) for _ in items] for _ in range(draw.randint(0, 12))]
        return corehit.allowed(items, rows), lambda values: value(values) in rows

    def _no_overlap(self, depth):
        tasks, peak = self._tasks(depth)
        return corehit.no_overlap(tasks), lambda values: peak(values, [1] * len(tasks)) <= 1

    def _cumulative(self, depth):
        tasks, peak = self._tasks(depth)
        demands, demanded = self._numbers(0, len(tasks))
        capacity, room = self.number(depth=0)
        return (
            corehit.cumulative(tasks, map(abs, demands), capacity + 2),
            lambda values: peak(values, [*map(abs, demanded(values))]) <= room(values) + 2,
        )

    def _tasks(self, depth):
        """With the highest load, which is infinite if a task lasts less than 0."""
        draw, count = self.draw, self.draw.randint(1, 3)
        starts, started = self._numbers(depth, count)
        lengths, tests = [], []
        for _ in range(count):
            constant, (length, value) = draw.randint(0, 3), self.number(depth=0)
            fixed, varying = (
                (constant, lambda _, c=constant: c),
                (abs(length), lambda v, f=value: abs(f(v))),
            )
            signed = abs(length) - (length == 1) * 2, lambda v, f=value: abs(f(v)) - 2 * (f(v) == 1)
            lengths.append(draw.choice([fixed, fixed, fixed, varying, signed]))
            tests.append(
                self.constraint(depth=0) if draw.random() < 0.3 else (True, lambda _: True)
            )

        def peak(values, demands):
            times = zip(started(values), lengths, tests, demands, strict=True)
            spans = [(s, s + f(values), d) for s, (_, f), (_, test), d in times if test(values)]
            if any(end < start for start, end, _ in spans):
                return float("inf")
            return max((sum(d for s, e, d in spans if s <= t < e) for t, _, _ in spans), default=0)

        return [
            *map(corehit.Interval, starts, *([x for x, _ in each] for each in (lengths, tests)))
        ], peak

    def _maximum(self, depth):
        items, value = self._numbers(depth, self.draw.randint(1, 3))
        return corehit.maximum(items), lambda values: max(value(values))

    def _minimum(self, depth):
        items, value = self._numbers(depth, self.draw.randint(1, 3))
        return corehit.minimum(items), lambda values: min(value(values))

    def _abs(self, depth):
        item, value = self.number(depth=depth) if self.draw.random() < 0.7 else self.sum(0)
        return abs(item), lambda values: abs(value(values))

    def _product(self, depth):
        (left, one), (right, other) = self.number(depth=depth), self.number(depth=0)
        return left * right, lambda values: one(values) * other(values)

    def _quotient(self, depth, divide=operator.floordiv):
        (item, value), (other, size) = self.number(depth=depth), self.number(depth=0)
        sign, constant = (
            self.draw.choice([1, -1]),
            self.draw.choice([1, 2, 3, Fraction(3, 2), None]),
        )
        if constant:
            return divide(item, sign * constant), lambda v: divide(value(v), sign * constant)
        return divide(item, sign * (abs(other) + 1)), lambda v: divide(
            value(v), sign * (abs(size(v)) + 1)
        )

    def _remainder(self, depth):
        return self._quotient(depth, operator.mod)

    def _element(self, depth):
        names = self._names(2)
        cells = list(product(*(self.domains[name] for name in names)))
        constants = [self.draw.randint(-3, 6) for _ in cells]
        items, value = constants, lambda _: constants
        if len(cells) < 6 and self.draw.random() < 0.5:
            items, value = self._numbers(0, len(cells))
        table = {}
        for cell, item in zip(cells, items, strict=True):
            (table if len(cell) == 1 else table.setdefault(cell[0], {}))[cell[-1]] = item
        return (
            corehit.element(table, tuple(self.model[name] for name in names)),
            lambda values: value(values)[cells.index(tuple(values[name] for name in names))],
        )

    def _decimal(self, depth):
        (item, value), factor = self.number(depth=depth), self.draw.choice(["0.5", "-1.5", "0.2"])
        return float(factor) * item + Decimal(
            "0.5"
        ), lambda v: Fraction(factor) * value(v) + Fraction(1, 2)

    def _table(self, depth):
        draw, names = self.draw, self._names(3)
        rows = [[draw.choice(self.domains[n]) for n in names] for _ in range(draw.randint(0, 6))]
        is_allowed = draw.random() < 0.5
        build = corehit.allowed if is_allowed else corehit.forbidden
        return (
            build([self.model[name] for name in names], rows),
            lambda values: ([values[name] for name in names] in rows) == is_allowed,
        )
