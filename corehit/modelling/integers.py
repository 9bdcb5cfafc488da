"""The flat model's integers and literals for the numbers in a model: variables, functions, sums."""

from collections.abc import Callable, Iterable

from corehit.base.result import Value
from corehit.encodings.flat_model import FlatModel, Terms
from corehit.modelling.expressions import Constraint, Term
from corehit.modelling.sums import Sum
from corehit.modelling.tables import Element, Item, values_of
from corehit.modelling.variables import Integer


class Integers:
    def __init__(
        self, flat: FlatModel, declared: Iterable[Integer], implying: Callable[[Constraint], int]
    ) -> None:
        self.flat, self._implying = flat, implying
        self.undefined: list[Term] = []
        """Functions that have an integer, which nothing ties to their operands yet."""
        self._of_terms: dict[Term, int] = {}
        self._of_sums: dict[object, int] = {}
        for each in declared:
            flat.new_integer(each.low - each.shift, each.high - each.shift)

    def exact(self, constraint: Constraint) -> int:
        """A literal that is true just when it holds."""
        self._implying(~constraint)
        return self._implying(constraint)

    def of_term(self, term: Term) -> tuple[int, int]:
        """An integer, and what must be added to it. The term is no constraint."""
        if isinstance(term, Integer):
            return term.position + 1, term.shift
        if term not in self._of_terms:
            self._of_terms[term] = self.flat.new_integer(term.low, term.high)
            self.undefined.append(term)
        return self._of_terms[term], 0

    def operand(self, total: Sum) -> int:
        """One that is equal to the sum. Sums with the same terms share it."""
        operands, literals, constant = self.terms(total, 1, is_exact=True)
        if not operands and not literals:
            return self.flat.constant(constant)
        if len(operands) == 1 and abs(operands[0][0]) == 1 and not literals and not constant:
            return operands[0][0] * operands[0][1]
        key = (*sorted(operands),), (*sorted(literals),), constant
        if key not in self._of_sums:
            integer = self._of_sums[key] = self.flat.new_integer(*total.extremes)
            self.flat.add_equation([*operands, (-1, integer)], -constant, [], literals)
        return self._of_sums[key]

    def terms(self, total: Sum, sign: int, is_exact: bool = False) -> tuple[Terms, Terms, int]:
        """Of `sign` times the sum: operands, literals and a constant.

        Unless they are to be exact, a literal may add less than its constraint does.
        """
        operands, literals, constant = [], list[tuple[int, int]](), sign * total.constant
        for own, term in zip(total.coefficients, total.terms, strict=True):
            coefficient = sign * own
            if isinstance(term, Constraint):
                if is_exact:
                    self.exact(term)
                literal = self._implying(term) if coefficient > 0 else -self._implying(~term)
                literals.append((coefficient, literal))
            elif isinstance(term, Element) and term.is_lookup and len(total.terms) > 2:
                literals += self.lookup(term, coefficient, term.low)
                constant += coefficient * term.low
            else:
                integer, shift = self.of_term(term)
                operands.append((coefficient, integer))
                constant += coefficient * shift
        return operands, literals, constant

    def lookup(self, element: Element, factor: int, base: int) -> Terms:
        """A term for each value of the index, by how far its entry is above the base."""
        (index,) = element.indices
        return [
            (factor * (entry - base), self.equals(index, value))
            for value, entry in zip(values_of(index), element.entries, strict=True)
            if isinstance(entry, int) and entry != base
        ]

    def equals(self, item: Item, value: Value) -> int:
        if not isinstance(item, Sum):
            return item.number_of(value)  # type: ignore[no-any-return]
        return self.within(item, int(value), int(value))

    def within(self, total: Sum, least: int | None, most: int | None) -> int:
        """A literal that is true just when the sum is from the one to the other."""
        literals = [] if least is None else [self.reaches(total, least)]
        if most is not None:
            literals.append(-self.reaches(total, most + 1))
        return literals[0] if len(literals) == 1 else self.flat.conjunction(literals)

    def reaches(self, total: Sum, value: int) -> int:
        if len(total.terms) != 1:
            return self.flat.reaches(self._operand_of_long(total), value)
        (coefficient,), (term,), value = total.coefficients, total.terms, value - total.constant
        if coefficient > 0:
            return self._term_reaches(term, -(-value // coefficient))
        return -self._term_reaches(term, value // coefficient + 1)

    def _operand_of_long(self, total: Sum) -> int:
        """It is asked for once for each value, so the sum itself is the key."""
        if total not in self._of_sums:
            self._of_sums[total] = self.operand(total)
        return self._of_sums[total]

    def _term_reaches(self, term: Term, value: int) -> int:
        if not term.low < value <= term.high:
            return self.flat.true if value <= term.low else -self.flat.true
        if isinstance(term, Constraint):
            return self.exact(term)
        integer, shift = self.of_term(term)
        return self.flat.reaches(integer, value - shift)
