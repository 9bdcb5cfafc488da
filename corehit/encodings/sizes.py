"""How many clauses a flat model would take beyond those that it has, and which form suits it.

These are estimates, made before anything large is written.
"""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, Self

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.constraints import AllDifferent, Cumulative, Global, Matching, NoOverlap, Product
from corehit.encodings.flat_model import DOMAINS, FlatModel, Inequality
from corehit.encodings.forms import is_difference, is_unary
from corehit.encodings.operands import operands_of
from corehit.encodings.rows import ADDER_CLAUSES

Form = Literal["clauses", "whole"]


@dataclass(frozen=True)
class Size:
    """Of the clause form."""

    clauses: Counter[int]
    """By origin."""
    widest_unary: int
    """A wider integer is written in binary."""

    @classmethod
    def of(cls, flat: FlatModel) -> Self:
        """The order encoding propagates best, so it is given up only where it is huge."""
        rows = flat.rows.clause_estimates()
        for widest in (tuning.UNARY_MAX_WIDTH, tuning.TINY_INTEGER_MAX_WIDTH):
            size = cls(rows + _of_integers(flat, widest), widest)
            if size.clauses.total() <= tuning.ORDER_ENCODING_MAX_CLAUSES:
                break
        return size


def best_form(flat: FlatModel) -> Form:
    """Clauses are, if they are few and lose nothing that a propagator would see."""
    plain_count = len(flat.clauses) + flat.table_cells().total()
    room = tuning.SMALL_ENCODING_CLAUSES + tuning.ENCODING_MAX_GROWTH * plain_count
    is_whole = (
        not all(is_unary(flat, each, tuning.UNARY_MAX_WIDTH) for each in flat.domains)
        or sum(map(flat.width, flat.domains)) > room
        or any(
            isinstance(each, Matching) and len(each.variables) >= tuning.MATCHING_MIN_VARIABLES
            for each in flat.implied
        )
        or Size.of(flat).clauses.total() > room
    )
    return "whole" if is_whole else "clauses"


def _of_integers(flat: FlatModel, widest: int) -> Counter[int]:
    unary = {each for each in flat.domains if is_unary(flat, each, widest)}

    def digits(operand: int) -> int:
        return flat.width(operand) if abs(operand) in unary else flat.width(operand).bit_length()

    def of_sum(each: Inequality) -> int:
        if is_difference(flat, each, unary):
            return min(digits(operand) for _, operand in each.operands)
        bits = sum(c.bit_count() * digits(operand) for c, operand in each.operands)
        return ADDER_CLAUSES * (bits + sum(c.bit_count() for c, _ in each.literals))

    def of_global(constraint: Global) -> int:
        largest = max(operands_of(constraint), key=flat.width)
        factor = 1 if abs(largest) in unary else 2 * ADDER_CLAUSES
        return _difference_count(constraint, flat) * factor * max(digits(largest), 1)

    clauses = Counter({DOMAINS: sum(map(digits, flat.domains))})
    for inequality in flat.sums:
        check_cancelled()
        clauses[inequality.origin] += of_sum(inequality)
    for constraint, origin in flat.globals:
        clauses[origin] += of_global(constraint)
    return clauses


def _difference_count(constraint: Global, flat: FlatModel) -> int:
    """In its decomposition. A sum of three integers counts as many."""
    match constraint:
        case AllDifferent(items=items):
            return len(items) ** 2
        case NoOverlap(tasks) | Cumulative(tasks):
            varying = sum(flat.width(task.duration) > 0 for task in tasks)
            pairs = len(tasks) * (len(tasks) + 2 * ADDER_CLAUSES * varying)
            return pairs if isinstance(constraint, NoOverlap) else 2 * pairs
        case Product(_, left, right):
            return 4 * min(flat.width(left), flat.width(right)).bit_length()
    return 2 * len(operands_of(constraint))
