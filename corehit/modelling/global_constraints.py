"""Tables, all-different and resources in the flat model."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from corehit.base import constraints as whole, tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.errors import TooLargeError
from corehit.base.result import Value
from corehit.encodings.tables import allow_rows, forbid_rows
from corehit.modelling.constraints import AllDifferent
from corehit.modelling.expressions import TRUE, Constraint, Function
from corehit.modelling.integers import Integers
from corehit.modelling.scheduling import Cumulative, NoOverlap
from corehit.modelling.sums import Sum
from corehit.modelling.tables import Item, Table, values_of


def write(integers: Integers, constraint: Constraint, unless: list[int]) -> Iterator[Constraint]:
    """Adds to the flat model, and yields constraints that must hold too."""
    if isinstance(constraint, Table):
        _table(integers, constraint, unless)
    elif isinstance(constraint, AllDifferent):
        _all_different(integers, constraint.items, unless)
    else:
        assert isinstance(constraint, Cumulative)
        _resource(integers, constraint, unless)
        yield constraint.side_conditions()


def _table(integers: Integers, table: Table, unless: list[int]) -> None:
    flat, columns = integers.flat, []
    if not table.columns[0]:
        if table.is_allowed:
            flat.add_clause(unless)
        return
    for item, column in zip(table.items, table.columns, strict=True):
        check_cancelled()
        literals = {value: integers.equals(item, value) for value in dict.fromkeys(column)}
        columns.append(np.fromiter(map(literals.__getitem__, column), np.int32))
        for clause in _only_values(integers, item, literals) if table.is_allowed else ():
            flat.add_clause(clause + unless)
    (allow_rows if table.is_allowed else forbid_rows)(flat, np.column_stack(columns), unless)


def _only_values(integers: Integers, item: Item, values: dict[Value, int]) -> Iterator[list[int]]:
    """Clauses that rule out all others."""
    if not isinstance(item, Sum):
        yield from ([-item.number_of(value)] for value in item.values if value not in values)
        return
    numbers = sorted(map(int, values))
    yield from ([integers.reaches(item, numbers[0])], [-integers.reaches(item, numbers[-1] + 1)])
    for below, above in pairwise(numbers):
        if above > below + 1:
            yield [-integers.reaches(item, below + 1), integers.reaches(item, above)]


def _all_different(integers: Integers, items: Sequence[Item], unless: list[int]) -> None:
    """Each value is taken at most once, and exactly once if there is none to spare.

    Wide integers get literals only for the values that choices have.
    """
    flat, sums = integers.flat, [item for item in items if isinstance(item, Sum)]
    counts = [greatest - least + 1 for least, greatest in (total.extremes for total in sums)]
    is_complete = (
        max(counts, default=0) <= tuning.VALUE_LITERALS_MAX_WIDTH
        and sum(counts) <= tuning.VALUE_LITERALS_MAX_COUNT
    )
    chosen = dict.fromkeys(v for item in items if not isinstance(item, Sum) for v in item.values)
    takers, variables = defaultdict[Value, list[int]](list), []
    for item in items:
        check_cancelled()
        values = values_of(item)
        if isinstance(item, Sum) and not is_complete:
            values = [value for value in chosen if isinstance(value, int) and value in values]
        literals = ((value, integers.equals(item, value)) for value in values)
        variables.append([pair for pair in literals if not flat.is_false(pair[1])])
        for value, literal in variables[-1]:
            takers[value].append(literal)
    if is_complete and len(takers) < len(items):
        flat.add_clause(unless)
        return
    for taking in takers.values():
        flat.add_row(taking, [-1] * len(taking), -1, unless)
        if is_complete and len(takers) == len(items):
            flat.add_clause(taking + unless)
    is_tight = len(takers) <= tuning.MATCHING_MAX_VALUES_PER_VARIABLE * len(items)
    if is_complete and is_tight and len(items) > 2:
        numbers = {value: number for number, value in enumerate(takers)}
        numbered = tuple(tuple((numbers[v], literal) for v, literal in each) for each in variables)
        flat.implied.append(whole.Matching(flat.condition(unless), numbered))
    if len(sums) > 1 and not (is_complete and is_tight):
        different = whole.AllDifferent(flat.condition(unless), (*map(integers.operand, sums),))
        if len(set(different.items)) < len(sums):  # Bounds would refute it one value at a time.
            flat.add_clause(unless)
        else:
            (flat.implied.append if is_complete else flat.add_global)(different)


def _resource(integers: Integers, resource: Cumulative, unless: list[int]) -> None:
    flat, tasks, demands = integers.flat, [], []
    for start, duration, presence, demand in resource.tasks:
        check_cancelled()
        shortest, longest = duration.extremes
        if longest <= 0 or demand.extremes[1] == 0:
            continue
        if start.extremes[1] + longest > whole.LARGEST_VALUE:
            raise TooLargeError("a task could end after 2^60. Use a coarser unit of time.")
        absent = [*unless, *([] if presence is TRUE else [-integers.exact(presence)])]
        absent += [] if shortest > 0 else [-integers.reaches(duration, 1)]
        times = integers.operand(start), _from_zero(integers, duration)
        tasks.append(whole.Task(*times, flat.condition(absent)))
        demands.append(demand)
    if sum(total.extremes[1] for total in demands) > whole.LARGEST_VALUE:
        raise TooLargeError("the demands could add up to over 2^60. Use a coarser unit.")
    if isinstance(resource, NoOverlap):
        if len(tasks) > 1:
            flat.add_global(whole.NoOverlap((*tasks,)))
    elif tasks:
        amounts, capacity = map(integers.operand, demands), _from_zero(integers, resource.capacity)
        flat.add_global(whole.Cumulative((*tasks,), (*amounts,), capacity))


def _from_zero(integers: Integers, total: Sum) -> int:
    if total.extremes[0] < 0:
        total = Sum.of(Function("maximum", [total, Sum.of(0)]))
    return integers.operand(total)
