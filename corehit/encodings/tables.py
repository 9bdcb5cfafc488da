"""Tables of value literals. Other clauses rule out the values that are in no allowed row."""

from math import prod

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Literals
from corehit.encodings.flat_model import FlatModel


def forbid_rows(flat: FlatModel, table: Literals, unless: list[int]) -> None:
    _add(flat, Clauses.from_matrix(-table), unless)


def allow_rows(flat: FlatModel, table: Literals, unless: list[int]) -> None:
    """Each value needs a row that supports it (Bacchus, CP 2007), so propagation misses nothing.

    Two columns support each other's values. More wait for `add_wide_tables`.
    """
    if table.shape[1] == 2:
        for column, other in zip(table.T, table.T[::-1], strict=True):
            _add(flat, _supports(column, other), unless)
    elif table.shape[1] > 2:
        flat.wide_tables.append((table, unless, flat.origin))


def add_wide_tables(flat: FlatModel, is_whole: bool) -> None:
    """Each row gets a helper, which implies its values.

    While the tables are few, the whole form says that by linear rows, which let an LP see a table
    as a transport between its columns. Where they are many, long lookups go without helpers.
    """
    are_few = flat.table_cells().total() <= tuning.FEW_TABLE_CELLS
    for table, unless, _ in flat.wide_tables:
        if (
            not are_few
            and len(table) >= tuning.LONG_LOOKUP_ROWS
            and _add_lookup(flat, table, unless)
        ):
            continue
        chosen = np.array(flat.new_variables(len(table)), np.int32)
        flat.clauses.add(chosen.tolist() + unless)
        for column in table.T:
            _add(flat, supports := _supports(column, chosen), unless)
            if is_whole and are_few:
                for clause in supports:  # At most one of its literals is true.
                    flat.add_row(clause, [-1] * len(clause), -1, [])
            else:
                flat.clauses.extend(Clauses.from_matrix(np.column_stack([-chosen, column])))


def _add_lookup(flat: FlatModel, table: Literals, unless: list[int]) -> bool:
    """False unless most combinations of the other columns have one row, and none has more.

    Then each implies its value in the last column, or is forbidden.
    """
    axes, places = zip(
        *(np.unique(each, return_inverse=True) for each in table.T[:-1]), strict=True
    )
    if prod(shape := [*map(len, axes)]) > 2 * len(table):
        return False
    is_missing = np.ones(shape, np.bool_)
    is_missing[places] = False
    if is_missing.size - np.count_nonzero(is_missing) < len(table):
        return False
    missing = [axis[each] for axis, each in zip(axes, np.nonzero(is_missing), strict=True)]
    forbid_rows(flat, np.column_stack(missing), unless)
    forbid_rows(flat, np.column_stack([table[:, :-1], -table[:, -1]]), unless)
    return True


def _supports(column: Literals, supporters: Literals) -> Clauses:
    """For each value, a clause: it is not taken, or the supporter of one of its rows is true."""
    check_cancelled()
    order = np.argsort(column, kind="stable")
    values, firsts = np.unique(column[order], return_index=True)
    return Clauses(supporters[order], np.append(firsts, len(order))).with_literals(-values)


def _add(flat: FlatModel, clauses: Clauses, unless: list[int]) -> None:
    for literal in unless:
        clauses = clauses.with_literals(np.full(len(clauses), literal, np.int32))
    flat.clauses.extend(clauses)
