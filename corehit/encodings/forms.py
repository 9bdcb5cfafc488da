"""The two forms in which engines get a model.

The *clause form* has nothing but clauses, so every engine and all preprocessing work on it. In the
*whole form* rows, integers and global constraints stay as they are. There too, a narrow integer
that only counts literals is written in unary, so that a roster remains a program over Booleans.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses
from corehit.base.constraints import LARGEST_VALUE, Constraints, Expansion
from corehit.base.linear_rows import LinearRows
from corehit.encodings.binary_encoding import add_bounds
from corehit.encodings.decompositions import decompose
from corehit.encodings.flat_model import FlatModel, Inequality
from corehit.encodings.operands import operands_of, with_operands
from corehit.encodings.order_encoding import add_chains, add_difference
from corehit.encodings.row_clauses import encode_rows
from corehit.encodings.rows import WIDEST_SUM
from corehit.encodings.tables import add_wide_tables


@dataclass(frozen=True)
class Encoding:
    """The first five are as in `Formula`."""

    variable_count: int
    hard: Clauses
    rows: LinearRows
    encoding_count: int
    constraints: Constraints
    integers: dict[int, Expansion]
    """How each is read from a solution: by its new number or, if that is 0, by its digits."""


def clause_form(flat: FlatModel, widest_unary: int) -> Encoding:
    add_wide_tables(flat, is_whole=False)
    for constraint, _ in flat.globals:
        decompose(flat, constraint)
    unary = [each for each in flat.domains if is_unary(flat, each, widest_unary)]
    chains = dict(zip(unary, add_chains(flat, unary), strict=True))
    digits = {i: flat.in_unary(i) if i in chains else flat.in_binary(i) for i in flat.domains}
    for number in flat.binary.values():
        add_bounds(flat, number)
    for each in flat.sums:
        if is_difference(flat, each, chains):
            add_difference(flat, each, chains)
        else:
            _add_as_row(flat, each, digits)
    rows, plain_count = flat.rows.finish(flat.clauses), len(flat.clauses)
    count = encode_rows(rows, chains.values(), flat.variable_count, flat.clauses)
    integers = {integer: number._replace(integer=0) for integer, number in digits.items()}
    hard = flat.clauses.finish()
    return Encoding(count, hard, rows, len(hard) - plain_count, Constraints(), integers)


def is_unary(flat: FlatModel, integer: int, widest: int) -> bool:
    """In the clause form."""
    return integer not in flat.binary and (integer in flat.unary or flat.width(integer) <= widest)


def is_difference(flat: FlatModel, inequality: Inequality, unary: Collection[int]) -> bool:
    operands = inequality.operands
    return (
        len(operands) == 2
        and not inequality.literals
        and all(abs(each) in unary and c * flat.width(each) < WIDEST_SUM for c, each in operands)
    )


def whole_form(flat: FlatModel) -> Encoding:
    add_wide_tables(flat, is_whole=True)
    kept = _kept_integers(flat)
    expansions = [*flat.unary.values()]
    unary = {integer: flat.in_unary(integer) for integer in flat.domains if integer not in kept}
    add_chains(flat, unary)
    sums = []
    for each in flat.sums:
        if abs(each.operands[0][1]) in unary:
            _add_as_row(flat, each, unary)
        elif _magnitude(flat, each) > LARGEST_VALUE:
            _add_as_row(flat, each, {abs(x): flat.in_binary(abs(x)) for _, x in each.operands})
        else:
            sums.append(each)
    numbers = {integer: number for number, integer in enumerate(sorted(kept), 1)}
    counted = dict.fromkeys(abs(literal) for each in sums for _, literal in each.literals)
    indicators = {variable: number for number, variable in enumerate(counted, len(kept) + 1)}
    bound_literals = [
        (literal, number, value)
        for integer, number in numbers.items()
        for value, literal in flat.bound_literals[integer].items()
    ] + [(variable, number, 1) for variable, number in indicators.items()]
    domains = [flat.domains[integer] for integer in numbers] + [(0, 1)] * len(indicators)
    expansions += flat.binary.values()
    constraints = [
        *(constraint for constraint, _ in flat.globals),
        *flat.implied,
        *(each for each in expansions if each.integer in kept and each.digits),
    ]
    signed = numbers | {-integer: -number for integer, number in numbers.items()}
    conditions = np.array([flat.condition(each.unless) for each in sums], np.int32)
    rows = flat.rows.finish(flat.clauses)
    whole = Constraints(
        np.array(domains, np.int64).reshape(-1, 2),
        np.array(bound_literals, np.int64).reshape(-1, 3),
        rows,
        _over_operands(sums, signed, indicators),
        conditions,
        tuple(with_operands(each, signed.__getitem__) for each in constraints),
    )
    integers = {integer: number._replace(integer=0) for integer, number in unary.items()}
    integers |= {integer: Expansion(number, (), (), 0) for integer, number in numbers.items()}
    return Encoding(flat.variable_count, flat.clauses.finish(), rows, 0, whole, integers)


def _kept_integers(flat: FlatModel) -> set[int]:
    """Those that are wide, in a global or in a sum of integers alone; and all in sums with them."""
    widest = tuning.COUNTING_INTEGER_MAX_WIDTH
    if sum(w for w in map(flat.width, flat.domains) if w <= widest) > tuning.UNARY_MAX_LITERALS:
        widest = tuning.TINY_INTEGER_MAX_WIDTH
    pending = [each for each in flat.domains if not is_unary(flat, each, widest)]
    for constraint in [*(each for each, _ in flat.globals), *flat.implied]:
        pending += map(abs, operands_of(constraint))
    sums_of = defaultdict[int, list[list[int]]](list)
    for inequality in flat.sums:
        check_cancelled()
        integers = [abs(operand) for _, operand in inequality.operands]
        width = max(map(flat.width, integers))
        if width > (widest if inequality.literals else tuning.TINY_INTEGER_MAX_WIDTH):
            pending += integers
        for integer in integers:
            sums_of[integer].append(integers)
    kept = set()
    while pending:
        kept.add(integer := pending.pop())
        for integers in sums_of.pop(integer, ()):
            pending += integers
            integers.clear()
    return kept


def _magnitude(flat: FlatModel, inequality: Inequality) -> int:
    sizes = (c * max(map(abs, flat.bounds(operand))) for c, operand in inequality.operands)
    return sum(sizes) + sum(abs(coefficient) for coefficient, _ in inequality.literals)


def _add_as_row(flat: FlatModel, inequality: Inequality, digits: dict[int, Expansion]) -> None:
    operands, counted, least, unless, _ = inequality
    literals, coefficients = [each for _, each in counted], [c for c, _ in counted]
    for coefficient, operand in operands:
        number, factor = digits[abs(operand)], coefficient if operand > 0 else -coefficient
        literals += number.digits
        coefficients += (factor * weight for weight in number.weights)
        least -= factor * number.least
    flat.add_row(literals, coefficients, least, unless)


def _over_operands(
    sums: Iterable[Inequality], numbers: dict[int, int], indicators: dict[int, int]
) -> LinearRows:
    """A Boolean counts through the integer from 0 to 1 that is its indicator."""
    operands, coefficients, limits = list[Any](), list[int](), []
    for terms, literals, least, *_ in sums:
        check_cancelled()
        row = defaultdict(int, {numbers[operand]: coefficient for coefficient, operand in terms})
        for coefficient, literal in literals:
            row[indicators[abs(literal)]] += coefficient if literal > 0 else -coefficient
            least -= coefficient if literal < 0 else 0
        operands.append([operand if c > 0 else -operand for operand, c in row.items() if c])
        coefficients += (abs(c) for c in row.values() if c)
        limits.append(least)
    arrays = (np.array(each, np.int64) for each in (coefficients, limits))
    return LinearRows(Clauses.from_lists(operands), *arrays)
