"""An engine's part of a certificate: steps in VeriPB's format, on their way to the supervisor.

A step travels before any message that rests on it, so one file in the order of arrival is a proof.
An engine cites only its own labels, the definitions of counters and `BEST`. What it takes from
another engine is in that file already, so it follows by reverse unit propagation (RUP).
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.ledger.messages import Core, Output, is_literal
from corehit.ledger.problem import Problem

BEST = "@best"
"""The cost is below that of the solve's last solution. That implies each earlier upper bound."""
ZERO = "@zero"
"""0 >= 0, from which a sum starts."""

_PREFIXES = "x", "~x", "~_b", "_b", "v", "~v"

Sum = list[str]
"""Each item adds a multiple of a constraint, as in `@a1 3 * +`."""


def opposite(name: str) -> str:
    return name[1:] if name[0] == "~" else "~" + name


def plain_sum(names: Iterable[str]) -> str:
    return " 1 ".join(["", *names])


def definition(name: str, terms: str, opposites: str, least: int, total: int) -> str:
    """Of a new variable, as `terms >= least`. `@NAMEa` says that it implies that, and `@NAMEb` the
    converse. `total` is the sum of the coefficients."""
    rest = total - least + 1
    return (
        f"@{name}a red {least} ~{name}{terms} >= {least} : {name} -> 0 ;\n"
        f"@{name}b red {max(rest, 1)} {name}{opposites} >= {rest} : {name} -> 1 ;\n"
    )


class Names(dict[int, str]):
    """What the proof calls each term."""

    def __init__(self, problem: Problem, numbers: Indices) -> None:
        """By variable: a Boolean's number in the file, and the place there of a blocking
        variable's clause, from 1. That is 0 if it stands for several clauses."""
        self._problem, self._numbers = problem, numbers

    def __missing__(self, term: int) -> str:
        variable = abs(term)
        if not is_literal(term):
            counter, at_least = Output.of(term)
            name = f"c{np.base_repr(counter % 36**12, 36)}_{at_least}"
        elif variable <= self._problem.boolean_count:
            name = f"x{self._numbers.item(variable)}"
        else:
            place = self._numbers.item(variable)
            name = f"~_b{place}" if place else f"v{variable}"
        self[variable], self[-variable] = name, opposite(name)
        return self[term]

    def cost_definition(self, name: str, least: int) -> str:
        """Of a variable that says that the cost is at least so much."""
        return definition(name, *self._objective, least, self._problem.total_weight)

    @cached_property
    def _objective(self) -> tuple[str, str]:
        """As `__missing__` would name it, but quick enough for the end of a large solve."""
        problem, variables = self._problem, np.abs(self._problem.objective)
        numbers = self._numbers[variables]
        kinds = 2 * (variables > problem.boolean_count) * (1 + (numbers == 0))
        kinds += problem.objective < 0
        columns = problem.weights, kinds, np.where(numbers, numbers, variables)
        terms = [*zip(*(column.tolist() for column in columns), strict=True)]
        return (
            "".join([f" {weight} {_PREFIXES[kind]}{n}" for weight, kind, n in terms]),
            "".join([f" {weight} {_PREFIXES[kind ^ 1]}{n}" for weight, kind, n in terms]),
        )


@dataclass
class Steps:
    """What an engine has logged since its last report."""

    engine: int
    texts: list[str] = field(default_factory=list)
    shared: dict[int, str] = field(default_factory=dict)
    """The places of texts that another engine may have written already, with their names."""
    bound: float = 0
    """A new lower bound. It is infinite after a contradiction."""
    scale: int = 1
    kept: int = 0
    added: Sum = field(default_factory=list)
    """The sum that proves it is so many items of the engine's last one, and then these."""
    failure: str | None = None


class ProofLog:
    def __init__(self, engine: int, names: Names) -> None:
        self.names = names
        self.bound: float = 0
        """The best lower bound that it has proved."""
        self.is_over = False
        """The ledger is closed. An engine may then conclude anything, and none of it is needed."""
        self._steps = Steps(engine)
        self._prefix, self._count = f"e{engine}_", 0
        self._sum: Sum = []
        self._sent = 0
        self._are_facts_implied = False

    def take(self) -> Steps:
        steps, self._steps = self._steps, Steps(self._steps.engine)
        self._sent = steps.kept + len(steps.added) if steps.bound else self._sent
        return steps

    def new_name(self) -> str:
        self._count += 1
        return f"{self._prefix}{self._count}"

    def write(self, text: str) -> None:
        if not self.is_over:
            self._steps.texts.append(text)

    def write_shared(self, name: str, text: str) -> None:
        if not self.is_over:
            self._steps.shared[len(self._steps.texts)] = name
            self.write(text)

    def fail(self, error: OSError) -> None:
        self._steps.failure = error.strerror

    def step(self, rule: str) -> str:
        """Returns its label, as do those below."""
        self._count += 1
        label = f"@{self._prefix}{self._count}"
        self.write(f"{label} {rule} ;\n")
        return label

    def clause(self, terms: Iterable[int]) -> str:
        return self.step(f"rup{plain_sum(map(self.names.__getitem__, terms))} >= 1")

    def add_up(self, items: Sum) -> str:
        return self.step(f"pol {ZERO} {' '.join(items)}")

    @contextmanager
    def fixing(self, count: int, items: Sum, scale: int = 1) -> Iterator[None]:
        """For sharing so many literals, whose opposites that sum makes too dear for a cheaper
        solution. The sum propagates them. If they are many, it stays in their place."""
        label = self.add_up([*items, f"{BEST} {scale} * +"])
        self._are_facts_implied = count > tuning.PROOF_FIXED_LITERALS
        yield
        self.delete([] if self._are_facts_implied else [label])
        self._are_facts_implied = False

    def delete(self, labels: Sequence[str]) -> None:
        if labels:
            self.write(f"del id {' '.join(labels)} ;\n")

    def star(self, term: int, others: Sequence[int]) -> str:
        """If the term is false, propagation makes all the others true."""
        size, names = len(others), self.names
        rest = plain_sum(map(names.__getitem__, others))
        return self.step(f"rup {size} {names[term]}{rest} >= {size}")

    def clique(self, terms: Sequence[int]) -> str:
        """All but one are true. Each term joins those before it by a star and one division."""
        stars = [self.star(terms[size], terms[:size]) for size in range(1, len(terms))]
        if len(stars) == 1:
            return stars[0]
        joins = (f"{size} * {star} + {size + 1} d" for size, star in enumerate(stars[1:], 1))
        label = self.step(f"pol {stars[0]} {' '.join(joins)}")
        self.delete(stars)
        return label

    def fact(self, core: Core) -> None:
        assert core.count in (1, len(core.terms) - 1)
        if not self._are_facts_implied:
            (self.clause if core.count == 1 else self.clique)(core.terms)

    def contradiction(self) -> None:
        self.clause([])
        self.prove_bound(math.inf, [])

    def prove_bound(self, value: float, items: Sum, scale: int = 1) -> None:
        """With `scale` times "the cost is below `value`", the sum must propagate to a conflict.

        Only the last bound of a solve is written out, so the sum's constraints must stay. The
        caller may append to it, and give it again.
        """
        if value > self.bound and not self.is_over:
            if items is not self._sum:
                self._sum, self._sent = items, 0
            steps = self._steps
            steps.bound = self.bound = value
            steps.scale, steps.kept, steps.added = scale, self._sent, items[self._sent :]
