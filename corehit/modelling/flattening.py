"""All of a model's rules, flattened: the hard ones as constraints, the others as soft clauses.

The helpers of each rule are numbered before those of the next, and depend on no weight. So they
keep their places as a model grows, and what was learned about them can be used again.
"""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from corehit.base import tuning
from corehit.base.errors import TooLargeError
from corehit.encodings.clause_buffer import ClauseBuffer
from corehit.encodings.flat_model import DOMAINS
from corehit.modelling.expressions import Constraint, Term
from corehit.modelling.flattener import Flattener
from corehit.modelling.rules import Rules
from corehit.modelling.statement import Statement
from corehit.modelling.sums import Sum
from corehit.modelling.tables import Element

BULK_FROM = 64
"""Clauses in a row from which NumPy is quicker than taking them one by one."""

SoftClauses = Iterator[tuple[list[int], int]]
"""Each with how many times a weight it costs."""


class Flattening:
    def __init__(self, statement: Statement, sums: Mapping[int, Sum]) -> None:
        """`sums` has each sum to minimise by its rule's index, as it is after any rounding."""
        self._flattener = Flattener(statement)
        flat = self.flat = self._flattener.flat
        self.soft, self.origins, self.times = ClauseBuffer(), list[int](), list[int]()
        self.clause_counts, self.helper_counts = (
            Counter({DOMAINS: len(flat.clauses)}),
            Counter[int](),
        )
        """By origin, but for the rules that are kept as clauses."""
        self._unary_room = tuning.UNARY_MAX_LITERALS
        rules, first = statement.rules, 0
        for index in rules.others:
            self._add_clauses(rules, first, index)
            self._add_other(statement, index, sums)
            first = index + 1
        self._add_clauses(rules, first, len(rules))

    def _add_clauses(self, rules: Rules, first: int, end: int) -> None:
        if end - first < BULK_FROM:
            for index in range(first, end):
                self.flat.origin = index
                if index in rules.weights:
                    self._add_soft(iter([(rules.clause(index), 1)]))
                else:
                    self.flat.clauses.add(rules.clause(index))
            return
        clauses, is_hard = rules.between(first, end)
        self.flat.clauses.extend(clauses.select(is_hard))
        self.soft.extend(clauses.select(~is_hard))
        origins = (np.flatnonzero(~is_hard) + first).tolist()
        self.origins += origins
        self.times += [1] * len(origins)

    def _add_other(self, statement: Statement, index: int, sums: Mapping[int, Sum]) -> None:
        flat, body = self.flat, statement.rules.others[index]
        flat.origin, clause_count, variable_count = index, len(flat.clauses), flat.variable_count
        try:
            if isinstance(body, Sum):
                self._add_soft(self._of_sum(body, sums.get(index, body)))
            elif index in statement.rules.weights:
                self._add_soft(iter([(self._flattener.clause_for(body), 1)]))
            else:
                self._flattener.enforce(body, [])
        except TooLargeError as error:
            raise TooLargeError(f"{statement.cited(index)}: {error}") from None
        self.clause_counts[index] = len(flat.clauses) - clause_count
        self.helper_counts[index] = flat.variable_count - variable_count

    def _add_soft(self, clauses: SoftClauses) -> None:
        for clause, times in clauses:
            self.soft.add(clause)
            self.origins.append(self.flat.origin)
            self.times.append(times)

    def _of_sum(self, written: Sum, rounded: Sum) -> SoftClauses:
        """Each term counts from its best value."""
        widths = (term.high - term.low for term in written.terms if _has_digits(term))
        needed = sum(width for width in widths if width <= tuning.UNARY_MAX_WIDTH)
        widest = tuning.TINY_INTEGER_MAX_WIDTH
        if needed <= self._unary_room:
            widest, self._unary_room = tuning.UNARY_MAX_WIDTH, self._unary_room - needed
        terms = zip(written.coefficients, rounded.coefficients, written.terms, strict=True)
        for coefficient, amount, term in terms:
            for clause, times in self._of_term(term, -1 if coefficient < 0 else 1, widest):
                yield clause, times * abs(amount)
        self._flattener.write_pending()

    def _of_term(self, term: Term, sign: int, widest_unary: int) -> SoftClauses:
        flat, integers = self.flat, self._flattener.integers
        if isinstance(term, Constraint):
            yield self._flattener.clause_for(~term if sign > 0 else term), 1
        elif isinstance(term, Element) and term.is_lookup:
            costs = integers.lookup(term, sign, term.low if sign > 0 else term.high)
            yield from (([-literal], cost) for cost, literal in costs)
        elif flat.width(integer := integers.of_term(term)[0]) <= widest_unary:
            yield from (([-sign * digit], 1) for digit in flat.in_unary(integer).digits)
        else:
            if sign < 0:  # Binary digits count up from the least value, and may overshoot.
                integer, own = flat.new_integer(*flat.bounds(-integer)), integer
                flat.add_equation([(1, integer), (1, own)], 0, [])
            _, digits, weights, _ = flat.in_binary(integer)
            yield from (([-digit], weight) for digit, weight in zip(digits, weights, strict=True))


def _has_digits(term: Term) -> bool:
    return not isinstance(term, Constraint) and not (isinstance(term, Element) and term.is_lookup)
