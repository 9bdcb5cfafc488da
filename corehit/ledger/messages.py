"""What engines tell the ledger, and through it each other. The same messages are the checkpoint.

A *fact* is a core or the definition of a counter. It speaks of *terms*: the problem's literals, and
the outputs of counters. As with literals, minus means not.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Assignment, Indices

NO_BOUND = 1 << 64
"""More than any solution costs: a core that assumes this holds in all of them."""

_COUNT_BITS = 32


@dataclass(frozen=True, eq=False)
class Solution:
    assignment: Assignment
    integers: Indices
    cost: int

    def __reduce__(self) -> tuple[Any, ...]:
        """A bit for each Boolean, so that a large solution still fits a socket's buffer."""
        bits = np.packbits(self.assignment)
        return _unpacked, (bits, len(self.assignment), self.integers, self.cost)


def _unpacked(bits: NDArray[np.uint8], size: int, integers: Indices, cost: int) -> Solution:
    return Solution(np.unpackbits(bits, count=size).view(np.bool_), integers, cost)


@dataclass(frozen=True)
class LowerBound:
    value: int
    exact: bool


@dataclass(frozen=True)
class Core:
    """At least `count` of the terms are true. A core of one term fixes it."""

    terms: tuple[int, ...]
    count: int = 1
    below: int | None = field(default=None, compare=False)
    """The upper bound that it assumed: it holds in every solution that costs less. Left out, it is
    the upper bound of the ledger that first gets it, which is always safe."""

    def without_opposites(self) -> Self:
        """Of two opposite terms just one is true, so each such pair counts 1."""
        if not (paired := {-term for term in self.terms}.intersection(self.terms)):
            return self
        terms = tuple(term for term in self.terms if term not in paired)
        return replace(self, terms=terms, count=self.count - len(paired) // 2)


@dataclass(frozen=True)
class Nogood(Core):
    """The decisions that led to a closed subtree, negated, in the order in which they were made."""


@dataclass(frozen=True)
class Counter:
    """A definition, which comes before any core that uses its outputs."""

    inputs: tuple[int, ...]

    @property
    def key(self) -> int:
        """A name that comes from the inputs, so that all engines agree on it without asking."""
        digest = hashlib.blake2b(repr(sorted(self.inputs)).encode(), digest_size=12).digest()
        return int.from_bytes(digest) + 1


class Output(NamedTuple):
    """Exactly this: at least `at_least` of the inputs of that counter are true."""

    counter: int
    at_least: int

    @property
    def term(self) -> int:
        return self.counter << _COUNT_BITS | self.at_least

    @classmethod
    def of(cls, term: int) -> "Output":
        return cls(*divmod(abs(term), 1 << _COUNT_BITS))


def is_literal(term: int) -> bool:
    return abs(term) >> _COUNT_BITS == 0


Fact = Core | Counter
Message = Solution | LowerBound | Fact


def fixed_literals(facts: Iterable[Fact]) -> list[int]:
    units = (fact.terms[0] for fact in facts if isinstance(fact, Core) and len(fact.terms) == 1)
    return [term for term in units if is_literal(term)]


def in_replay_order(facts: list[Fact]) -> list[Core]:
    """Cores that a core-guided search once relaxed lead, in their order, and then the smallest.

    That rebuilds the same counters, so that the later cores over those apply too.
    """
    counted = {fact.inputs for fact in facts if isinstance(fact, Counter)}

    def rank(core: Core) -> int:
        leads = len(core.terms) == 1 or core.count > 1 or tuple(sorted(core.terms)) in counted
        return 0 if leads else len(core.terms)

    return sorted((fact for fact in facts if isinstance(fact, Core) and fact.terms), key=rank)
