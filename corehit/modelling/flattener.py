"""Nested constraints as a flat model (Plaisted and Greenbaum, 1986).

A part of a constraint gets a helper variable that implies it. Values of the user's variables extend
to the helpers exactly when they satisfy the constraint.

A part is written out in place at its first use, if it can be, and later uses share its helper. So
the size is linear in the expression graph, and no constraint's literals depend on later ones.
"""

from collections.abc import Iterable

from corehit.base.cancellation import check_cancelled
from corehit.encodings.flat_model import FlatModel
from corehit.encodings.rows import MOST_RELAXATIONS
from corehit.modelling import definitions, global_constraints
from corehit.modelling.expressions import AllOf, AnyOf, Constraint, Linear, Literal, Not
from corehit.modelling.integers import Integers
from corehit.modelling.small import is_small, short_clause
from corehit.modelling.statement import Statement
from corehit.modelling.sums import Sum


class Flattener:
    def __init__(self, statement: Statement) -> None:
        self.flat = FlatModel(statement.boolean_count)
        self.integers = Integers(self.flat, statement.integers, self._implying)
        self._pending: list[tuple[Constraint, list[int]]] = []
        """Constraints yet to be written out, with their relaxation literals."""
        self._used: set[Constraint] = set()
        self._used_negated: set[Constraint] = set()
        self._helpers: dict[Constraint, int] = {}
        self._defined: set[int] = set()
        """A helper that implies its constraint, or a negated one that implies the negation."""
        for choice in statement.choices:
            values = list(range(choice.first, choice.first + choice.size))
            self.flat.clauses.add(values)
            self.flat.add_row(values, [-1] * len(values), -1, [])

    def enforce(self, constraint: Constraint, unless: list[int]) -> None:
        """The constraint holds, or one of the relaxation literals in `unless` does."""
        if type(constraint) is not Linear and (clause := short_clause(constraint)):
            self.flat.clauses.add(clause + unless)
        else:
            self._use(constraint, unless)
            self.write_pending()

    def clause_for(self, constraint: Constraint) -> list[int]:
        """A clause that holds exactly when the constraint does.

        One direction would do for the optimum. With both, every model costs just what it breaks.
        """
        if clause := short_clause(constraint):
            return clause
        literals, others = self._disjuncts([constraint])
        clause = [*map(self._implying, literals)]
        if others:
            clause = [self.integers.exact(AnyOf.of([*literals, *others]))]
        self.write_pending()
        return clause

    def write_pending(self) -> None:
        """What the helpers and the integers made so far stand for."""
        while self._pending or self.integers.undefined:
            check_cancelled()
            if self._pending:
                self._write(*self._pending.pop())
            elif rest := [*definitions.define(self.integers, self.integers.undefined.pop())]:
                self._pending.append((AllOf.of(rest), []))

    def _use(self, constraint: Constraint, unless: list[int]) -> None:
        if not _is_literal(constraint) and self._is_inlined(constraint):
            self._pending.append((constraint, unless))
        else:
            self.flat.add_clause([self._implying(constraint), *unless])

    def _is_inlined(self, constraint: Constraint) -> bool:
        """Whether this use is the first, or the constraint is too small to share."""
        node, used = constraint, self._used
        if type(constraint) is Not:
            node, used = constraint.operand, self._used_negated
        if node in used:
            return is_small(node)
        used.add(node)
        return True

    def _implying(self, constraint: Constraint) -> int:
        if isinstance(constraint, Literal):
            return constraint.number
        node, sign = (constraint.operand, -1) if type(constraint) is Not else (constraint, 1)
        if isinstance(node, Linear) and _is_literal(node):
            return sign * self.integers.within(node.sum, node.least, node.most)
        if node not in self._helpers:
            self._helpers[node] = self.flat.new_variable()
        literal = sign * self._helpers[node]
        if literal not in self._defined:
            self._defined.add(literal)
            (self._used if sign > 0 else self._used_negated).add(node)
            self._pending.append((constraint, [-literal]))
        return literal

    def _write(self, constraint: Constraint, unless: list[int]) -> None:
        match opened := _opened(constraint):
            case Linear():
                self._write_linear(opened, unless)
            case AnyOf(parts=parts):
                self._write_any(parts, unless)
            case AllOf(parts=parts):
                for part in parts:
                    self._use(part, unless)
            case Literal() | Not():
                self._use(opened, unless)
            case _:
                for rest in global_constraints.write(self.integers, opened, unless):
                    self._use(rest, unless)

    def _disjuncts(self, parts: Iterable[Constraint]) -> tuple[list[Constraint], list[Constraint]]:
        """The literals and the other parts of a disjunction, with those nested in it flattened."""
        literals, others, pending = [], [], list(parts)
        for part in pending:
            if _is_literal(part):
                literals.append(part)
                continue
            check_cancelled()
            is_any = isinstance(part, AnyOf) or (type(part) is Not and type(part.operand) is AllOf)
            if is_any and self._is_inlined(part):
                pending += _opened(part).children
            else:
                others.append(part)
        return literals, others

    def _write_any(self, parts: Iterable[Constraint], unless: list[int]) -> None:
        literals, others = self._disjuncts(parts)
        clause = [*map(self._implying, literals), *unless]
        if others and len(clause) + len(others) - 1 <= MOST_RELAXATIONS:
            last = others.pop()  # It needs no helper: the rest are its relaxation literals.
            self._use(last, [*map(self._implying, others), *clause])
        else:
            self.flat.add_clause([*map(self._implying, others), *clause])

    def _write_linear(self, linear: Linear, unless: list[int]) -> None:
        if linear.least is not None:
            self._write_sum(linear.sum, 1, linear.least, unless)
        if linear.most is not None:
            self._write_sum(linear.sum, -1, -linear.most, unless)

    def _write_sum(self, total: Sum, sign: int, least: int, unless: list[int]) -> None:
        try:
            numbers = [term.number for term in total.terms]
        except AttributeError:  # Not all terms are literals.
            operands, literals, constant = self.integers.terms(total, sign)
            self.flat.add_sum(operands, least - constant, unless, literals)
        else:
            coefficients = total.coefficients if sign > 0 else [-c for c in total.coefficients]
            self.flat.add_row(numbers, coefficients, least - sign * total.constant, unless)


def _is_literal(constraint: Constraint) -> bool:
    """A comparison of one integer with a number is one, too."""
    node = constraint.operand if type(constraint) is Not else constraint
    if type(node) is Linear:
        return len(node.sum.terms) == 1 and not isinstance(node.sum.terms[0], Constraint)
    return isinstance(node, Literal)


def _opened(constraint: Constraint) -> Constraint:
    return constraint.operand.negation() if type(constraint) is Not else constraint
