"""Constraints as clauses and linear rows (Plaisted and Greenbaum, 1986).

A part of a constraint gets a helper variable that implies it. Values of the user's variables extend
to the helpers exactly when they satisfy the constraint.

A part is written out in place at its first use, if it can be, and later uses share its helper. So
the size is linear in the expression graph, and no constraint's encoding depends on later ones.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses
from corehit.base.linear_rows import LinearRows
from corehit.encodings.clause_buffer import ClauseBuffer
from corehit.encodings.order_encoding import encode_integers
from corehit.encodings.row_clauses import encode_rows
from corehit.encodings.rows import MOST_RELAXATIONS, RowBuffer
from corehit.modelling.expressions import (
    FEW_PARTS,
    AllDifferent,
    AllOf,
    AnyOf,
    Constraint,
    Linear,
    Literal,
    Not,
    Sum,
    Table,
    is_small,
)
from corehit.modelling.variables import Choice, Integer, Variable


class Encoder:
    def __init__(self, variables: Iterable[Variable], variable_count: int) -> None:
        self.variable_count = variable_count
        self._clauses, self._rows = ClauseBuffer(), RowBuffer()
        self._bound_literals: list[range] = []
        self._pending: list[tuple[Constraint, list[int]]] = []
        """Constraints yet to be written out, with their relaxation literals."""
        self._used: set[Constraint] = set()
        self._used_negated: set[Constraint] = set()
        self._helpers: dict[Constraint, int] = {}
        self._defined: set[int] = set()
        """A helper that implies its constraint, or a negated one that implies the negation."""
        for variable in variables:
            if isinstance(variable, Choice):
                values = list(range(variable.first, variable.first + variable.size))
                self._clauses.add(values)
                self._rows.add(values, [-1] * len(values), -1, [])
            elif isinstance(variable, Integer):
                self._bound_literals.append(variable.bound_literals)
        encode_integers(self._bound_literals, self._clauses)

    def new_variable(self) -> int:
        self.variable_count += 1
        return self.variable_count

    def enforce(self, constraint: Constraint, unless: list[int]) -> None:
        """The constraint holds, or one of the relaxation literals in `unless` does."""
        if clause := _short_clause(constraint):
            self._clauses.add(clause + unless)
        else:
            self._use(constraint, unless)
            self._write_pending()

    def clause_for(self, constraint: Constraint) -> list[int]:
        """A clause that holds exactly when the constraint does.

        One direction would do for the optimum. With both, every model costs just what it breaks.
        """
        if clause := _short_clause(constraint):
            return clause
        literals, others = self._disjuncts([constraint])
        if not others:
            return [literal.number for literal in literals]
        flat = AnyOf.of([*literals, *others])
        indicator = self._implying(flat)
        self._implying(~flat)
        self._write_pending()
        return [indicator]

    def finish(self) -> tuple[Clauses, LinearRows, int]:
        """All hard clauses, the rows, and how many of the last clauses only encode the rows."""
        rows = self._rows.finish(self._clauses)
        plain_count = len(self._clauses)
        self.variable_count = encode_rows(
            rows, self._bound_literals, self.variable_count, self._clauses
        )
        return self._clauses.finish(), rows, len(self._clauses) - plain_count

    def _use(self, constraint: Constraint, unless: list[int]) -> None:
        if not isinstance(constraint, Literal) and self._is_inlined(constraint):
            self._pending.append((constraint, unless))
        else:
            self._clauses.add([self._implying(constraint), *unless])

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
        if node not in self._helpers:
            self._helpers[node] = self.new_variable()
        literal = sign * self._helpers[node]
        if literal not in self._defined:
            self._defined.add(literal)
            (self._used if sign > 0 else self._used_negated).add(node)
            self._pending.append((constraint, [-literal]))
        return literal

    def _write_pending(self) -> None:
        while self._pending:
            check_cancelled()
            constraint, unless = self._pending.pop()
            match _opened(constraint):
                case Linear(sum=total, least=least, most=most):
                    if least is not None:
                        self._write_sum(total, 1, least, unless)
                    if most is not None:
                        self._write_sum(total, -1, -most, unless)
                case AnyOf(parts=parts):
                    self._write_any(parts, unless)
                case AllOf(parts=parts):
                    for part in parts:
                        self._use(part, unless)
                case Table() as table:
                    self._write_table(table, unless)
                case AllDifferent() as different:
                    self._use(_counted(different), unless)

    def _disjuncts(self, parts: Iterable[Constraint]) -> tuple[list[Literal], list[Constraint]]:
        """The literals and the other parts of a disjunction, with those nested in it flattened."""
        literals, others, pending = [], [], list(parts)
        for part in pending:
            if isinstance(part, Literal):
                literals.append(part)
                continue
            check_cancelled()
            is_any = type(part) is AnyOf or (type(part) is Not and type(part.operand) is AllOf)
            if is_any and self._is_inlined(part):
                pending += _opened(part).children  # type: ignore[arg-type]
            else:
                others.append(part)
        return literals, others

    def _write_any(self, parts: Iterable[Constraint], unless: list[int]) -> None:
        literals, others = self._disjuncts(parts)
        clause = [literal.number for literal in literals] + unless
        if others and len(clause) + len(others) - 1 <= MOST_RELAXATIONS:
            last = others.pop()  # It needs no helper: the rest are its relaxation literals.
            self._use(last, [*map(self._implying, others), *clause])
        else:
            self._clauses.add([*map(self._implying, others), *clause])

    def _write_sum(self, total: Sum, sign: int, least: int, unless: list[int]) -> None:
        least -= sign * total.constant
        terms: Any = total.terms
        coefficients = total.coefficients if sign > 0 else [-c for c in total.coefficients]
        try:
            self._rows.add([term.number for term in terms], coefficients, least, unless)
            return
        except AttributeError:  # Not all terms are literals.
            pass
        for coefficient, term in zip(coefficients, terms, strict=True):
            if isinstance(term, Integer):
                least -= coefficient * term.low
                literals = list(term.bound_literals)
            else:  # The helper never adds more to the sum than its term does.
                literals = [self._implying(term) if coefficient > 0 else -self._implying(~term)]
            self._rows.add_terms(literals, [coefficient] * len(literals))
        self._rows.add([], [], least, unless)

    def _write_table(self, table: Table, unless: list[int]) -> None:
        add = self._clauses.add
        if not table.is_allowed:
            for row in table.rows:
                add([-literal for literal in row] + unless)
            return
        # Each value needs a row that supports it (Bacchus, CP 2007), so propagation misses nothing.
        chosen = [self.new_variable() for _ in table.rows]
        add(chosen + unless)
        for column, variable in enumerate(table.variables):
            supports = defaultdict(list)
            for helper, row in zip(chosen, table.rows, strict=True):
                add([-helper, row[column]])
                supports[row[column]].append(helper)
            for literal in map(variable.number_of, variable.values):
                add([-literal, *supports[literal], *unless])


def _short_clause(constraint: Constraint) -> list[int] | None:
    """The fast path, for the commonest constraints."""
    parts: Any = constraint.parts if type(constraint) is AnyOf else (constraint,)
    try:
        return [part.number for part in parts] if len(parts) <= FEW_PARTS else None
    except AttributeError:
        return None


def _opened(constraint: Constraint) -> Constraint:
    return constraint.operand.negation() if type(constraint) is Not else constraint


def _counted(constraint: AllDifferent) -> Constraint:
    """Each value is taken at most once, and exactly once if there is none to spare."""
    takers = defaultdict(list)
    for variable in constraint.variables:
        for value in variable.values:
            check_cancelled()
            takers[value].append(Literal(variable, variable.number_of(value)))
    is_tight = len(takers) <= len(constraint.variables) and not constraint.is_negated
    counts = []
    for literals in takers.values():
        check_cancelled()
        counts.append(Sum([1] * len(literals), literals).between(1 if is_tight else None, 1))
    return ~AllOf.of(counts) if constraint.is_negated else AllOf.of(counts)
