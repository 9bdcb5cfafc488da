"""Global constraints as clauses and sums, for the clause form."""

from collections.abc import Sequence
from itertools import combinations

from corehit.base.constraints import (
    ALWAYS,
    AllDifferent,
    Cumulative,
    Element,
    Global,
    Maximum,
    NoOverlap,
    Product,
    Task,
)
from corehit.encodings.flat_model import FlatModel

FEW_VALUES = 32
"""A factor with no more is taken value by value, and a wider one digit by digit."""


def decompose(flat: FlatModel, constraint: Global) -> None:
    match constraint:
        case Maximum(target, items):
            selectors = flat.new_variables(len(items))
            flat.add_clause(list(selectors))
            for selector, item in zip(selectors, items, strict=True):
                flat.add_sum([(1, target), (-1, item)], 0, [])
                flat.add_sum([(1, item), (-1, target)], 0, [-selector])
        case Element(target, chosen, items):
            flat.add_clause(list(chosen))
            for selector, item in zip(chosen, items, strict=True):
                flat.add_equation([(1, target), (-1, item)], 0, [-selector])
        case Product(target, left, right):
            _product(flat, target, *sorted((left, right), key=flat.width))
        case AllDifferent(condition, items):
            one = flat.constant(1)
            _no_overlap(flat, [Task(item, one, condition) for item in items])
        case NoOverlap(tasks):
            _no_overlap(flat, tasks)
        case Cumulative():
            _cumulative(flat, constraint)


def _product(flat: FlatModel, target: int, narrow: int, wide: int) -> None:
    low, high = flat.bounds(narrow)
    if high - low < FEW_VALUES:
        for value in range(low, high + 1):
            flat.add_equation([(1, target), (-value, wide)], 0, [-flat.equals(narrow, value)])
        return
    if narrow < 0:
        narrow, wide = -narrow, -wide
    factor, (low, high) = flat.in_binary(narrow), flat.bounds(wide)
    terms = [(-1, target), (factor.least, wide)]
    for digit, weight in zip(factor.digits, factor.weights, strict=True):
        share = flat.new_integer(min(low, 0), max(high, 0))
        flat.add_equation([(1, share), (-1, wide)], 0, [-digit])
        flat.add_equation([(1, share)], 0, [digit])
        terms.append((weight, share))
    flat.add_equation(terms, 0, [])


def _no_overlap(flat: FlatModel, tasks: Sequence[Task]) -> None:
    for one, other in combinations(tasks, 2):
        is_first, absent = flat.new_variable(), _absent(one, other)
        _ends_before(flat, one, other, [-is_first, *absent])
        _ends_before(flat, other, one, [is_first, *absent])


def _cumulative(flat: FlatModel, constraint: Cumulative) -> None:
    """The load is highest when some task starts (Schutt, Feydy, Stuckey and Wallace, CP 2009)."""
    tasks, demands, capacity = constraint
    for place, task in enumerate(tasks):
        operands, literals = [(1, capacity), (-1, demands[place])], []
        for other_place, (other, demand) in enumerate(zip(tasks, demands, strict=True)):
            if other_place == place:
                continue
            runs, is_later, has_ended = flat.new_variables(3)
            flat.add_clause([runs, is_later, has_ended, *_absent(other)])
            flat.add_sum([(1, other.start), (-1, task.start)], 1, [-is_later])
            _ends_before(flat, other, task, [-has_ended])
            least, most = flat.bounds(demand)
            if least == most:
                literals.append((-most, runs))
            else:
                use = flat.new_integer(0, most)
                flat.add_sum([(1, use), (-1, demand)], 0, [-runs])
                operands.append((-1, use))
        flat.add_sum(operands, 0, _absent(task), literals)


def _ends_before(flat: FlatModel, one: Task, other: Task, unless: list[int]) -> None:
    flat.add_sum([(1, other.start), (-1, one.start), (-1, one.duration)], 0, unless)


def _absent(*tasks: Task) -> list[int]:
    return [-task.presence for task in tasks if task.presence != ALWAYS]
