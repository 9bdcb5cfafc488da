"""A model without nesting: clauses, rows over literals, and integers with their constraints.

Both forms that engines get are made from this. Operands and conditions are as in `constraints`.
Each constraint holds unless one of its relaxation literals, `unless`, is true.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import gcd
from typing import NamedTuple

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Literals
from corehit.base.constraints import ALWAYS, LARGEST_VALUE, Expansion, Global
from corehit.base.errors import TooLargeError
from corehit.encodings.clause_buffer import ClauseBuffer
from corehit.encodings.limbs import narrow_rows
from corehit.encodings.rows import WIDEST_SUM, RowBuffer

DOMAINS = -1
"""The origin of what no constraint caused: it only keeps variables to their values."""

Terms = Sequence[tuple[int, int]]
"""Coefficients, each with its operand or its literal."""


class Inequality(NamedTuple):
    """The terms add up to `least` or more."""

    operands: Terms
    """Of distinct integers, with positive coefficients."""
    literals: Terms
    least: int
    unless: list[int]
    origin: int


class FlatModel:
    def __init__(self, variable_count: int) -> None:
        self.variable_count = variable_count
        self.origin = DOMAINS
        """The number of the user's constraint from which the next additions come."""
        self.clauses, self.rows = ClauseBuffer(), RowBuffer()
        self.domains: dict[int, tuple[int, int]] = {}
        self.bound_literals = defaultdict[int, dict[int, int]](dict)
        """By integer and value: the literal that is true just when it reaches that."""
        self.binary: dict[int, Expansion] = {}
        self.unary: dict[int, Expansion] = {}
        """Of the integers that have been asked for their digits."""
        self.sums: list[Inequality] = []
        self.globals: list[tuple[Global, int]] = []
        """With their origins."""
        self.implied: list[Global] = []
        """Globals that follow from clauses and rows, but propagate more."""
        self.wide_tables: list[tuple[Literals, list[int], int]] = []
        """Allowed rows of three value literals or more, with `unless` and the origin."""
        self._true = 0
        self._constants: dict[int, int] = {}
        self._conjunctions: dict[frozenset[int], int] = {}

    # Literals

    def new_variable(self) -> int:
        self.variable_count += 1
        return self.variable_count

    def new_variables(self, count: int) -> range:
        self.variable_count += count
        return range(self.variable_count - count + 1, self.variable_count + 1)

    @property
    def true(self) -> int:
        if not self._true:
            self._true = self.new_variable()
            self.clauses.add([self._true])
        return self._true

    def is_false(self, literal: int) -> bool:
        return literal == -self._true

    def conjunction(self, literals: Iterable[int]) -> int:
        """A literal that is true just when all are."""
        parts = frozenset(literals) - {self._true}
        if len(parts) == 1:
            return min(parts)
        if not parts or -self._true in parts:
            return -self.true if parts else self.true
        if parts not in self._conjunctions:
            literal = self._conjunctions[parts] = self.new_variable()
            self.clauses.add([literal, *(-part for part in parts)])
            for part in parts:
                self.clauses.add([-literal, part])
        return self._conjunctions[parts]

    def condition(self, unless: Iterable[int]) -> int:
        """That none of them is true."""
        literals = [-literal for literal in unless if not self.is_false(literal)]
        return self.conjunction(literals) if literals else ALWAYS

    # Integers

    def new_integer(self, low: int, high: int) -> int:
        if max(-low, high) > LARGEST_VALUE:
            raise TooLargeError("a value in it could pass 2^60. Narrow its variables' ranges.")
        self.domains[len(self.domains) + 1] = low, high
        return len(self.domains)

    def constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.new_integer(value, value)
        return self._constants[value]

    def bounds(self, operand: int) -> tuple[int, int]:
        low, high = self.domains[abs(operand)]
        return (low, high) if operand > 0 else (-high, -low)

    def width(self, operand: int) -> int:
        low, high = self.domains[abs(operand)]
        return high - low

    def reaches(self, operand: int, value: int) -> int:
        """A literal that is true just when it has that value or a higher one."""
        if operand < 0:
            return -self.reaches(-operand, 1 - value)
        low, high = self.domains[operand]
        if not low < value <= high:
            return self.true if value <= low else -self.true
        literals = self.bound_literals[operand]
        if value not in literals:
            literals[value] = self.new_variable()
        return literals[value]

    def equals(self, operand: int, value: int) -> int:
        return self.conjunction((self.reaches(operand, value), -self.reaches(operand, value + 1)))

    def in_unary(self, integer: int) -> Expansion:
        if integer not in self.unary:
            check_cancelled()
            low, high = self.domains[integer]
            digits = tuple([self.reaches(integer, v) for v in range(low + 1, high + 1)])
            self.unary[integer] = Expansion(integer, digits, (1,) * len(digits), low)
        return self.unary[integer]

    def in_binary(self, integer: int) -> Expansion:
        if integer not in self.binary:
            digits = tuple(self.new_variables(self.width(integer).bit_length()))
            weights = tuple(1 << place for place in range(len(digits)))
            self.binary[integer] = Expansion(integer, digits, weights, self.domains[integer][0])
        return self.binary[integer]

    # Constraints

    def add_clause(self, literals: list[int]) -> None:
        if self._true not in literals:
            self.clauses.add([literal for literal in literals if literal != -self._true])

    def add_row(
        self, literals: list[int], coefficients: list[int], least: int, unless: list[int]
    ) -> None:
        """The coefficients may be of any size and sign."""
        if sum(map(abs, coefficients)) > WIDEST_SUM:
            *carries, last = narrow_rows(literals, coefficients, least, self.new_variables)
            for row in carries:
                self.rows.add(*row, [], self.origin)
            literals, coefficients, least = last
        self.rows.add(literals, coefficients, least, unless, self.origin)

    def add_sum(self, operands: Terms, least: int, unless: list[int], literals: Terms = ()) -> None:
        """The terms add up to `least` or more."""
        check_cancelled()
        merged = defaultdict[int, int](int)
        for coefficient, operand in operands:
            merged[abs(operand)] += coefficient if operand > 0 else -coefficient
        terms = []
        for integer, coefficient in merged.items():
            if not self.width(integer):
                least -= coefficient * self.domains[integer][0]
            elif coefficient:
                terms.append((abs(coefficient), integer if coefficient > 0 else -integer))
        if not terms:
            self.add_row([each for _, each in literals], [c for c, _ in literals], least, unless)
        elif len(terms) == 1 and not literals:
            ((coefficient, operand),) = terms
            self.add_clause([self.reaches(operand, -(-least // coefficient)), *unless])
        elif self._extreme(terms, literals, is_greatest=True) < least:
            self.add_clause(unless)
        elif self._extreme(terms, literals, is_greatest=False) < least and self._true not in unless:
            if (divisor := gcd(*(c for c, _ in [*terms, *literals]))) > 1:  # It rounds `least` up.
                terms, literals = (
                    [(c // divisor, x) for c, x in each] for each in (terms, literals)
                )
            self.sums.append(Inequality(terms, literals, -(-least // divisor), unless, self.origin))

    def add_equation(
        self, operands: Terms, value: int, unless: list[int], literals: Terms = ()
    ) -> None:
        self.add_sum(operands, value, unless, literals)
        self.add_sum(negated(operands), -value, unless, negated(literals))

    def add_global(self, constraint: Global) -> None:
        self.globals.append((constraint, self.origin))

    def table_cells(self) -> Counter[int]:
        """By origin. Each takes about a clause."""
        cells = Counter[int]()
        for table, _, origin in self.wide_tables:
            cells[origin] += table.size
        return cells

    def _extreme(self, operands: Terms, literals: Terms, is_greatest: bool) -> int:
        total = sum(c * self.bounds(operand)[is_greatest] for c, operand in operands)
        return total + sum(c for c, _ in literals if (c > 0) == is_greatest)


def negated(terms: Terms) -> Terms:
    return [(-coefficient, each) for coefficient, each in terms]
