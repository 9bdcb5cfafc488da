"""Tables of value literals. A row of the matrix is a row of the table."""

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Literals
from corehit.base.linear_rows import LinearRows
from corehit.encodings.flat_model import FlatModel


def forbid_rows(flat: FlatModel, table: Literals, unless: list[int]) -> None:
    flat.clauses.extend(_relaxed(Clauses.from_matrix(-table), unless))


def allow_rows(flat: FlatModel, table: Literals, unless: list[int]) -> None:
    """Each value needs a row that supports it (Bacchus, CP 2007), so propagation misses nothing.

    The caller rules out the values that are in no row. Two columns support each other's values,
    and more get a helper for each row.
    """
    if table.shape[1] == 2:
        for column, other in zip(table.T, table.T[::-1], strict=True):
            flat.clauses.extend(_relaxed(_supports(column, other), unless))
    elif table.shape[1] > 2:
        chosen = np.array(flat.new_variables(len(table)), np.int32)
        flat.clauses.add(chosen.tolist() + unless)
        for column in table.T:
            supports = _supports(column, chosen)
            flat.clauses.extend(_relaxed(supports, unless))
            flat.supports.append((len(flat.clauses), supports))
            flat.clauses.extend(Clauses.from_matrix(np.column_stack([-chosen, column])))


def with_support_rows(
    flat: FlatModel, hard: Clauses, rows: LinearRows
) -> tuple[Clauses, LinearRows]:
    """Of the rows that support a value, one is chosen if it is taken, and else none.

    As a linear row, that replaces the binary clauses from each helper to the value. It lets an LP
    see a table as a transport between its columns, which on quadratic assignments raises the bound
    a lot. Large tables keep their clauses, which propagate faster.
    """
    groups = Clauses.join(supports for _, supports in flat.supports)
    if not 0 < len(groups.literals) <= tuning.SUPPORT_ROWS_MAX_ENTRIES:
        return hard, rows
    is_kept = np.ones(len(hard), np.bool_)
    for first, supports in flat.supports:
        is_kept[first : first + len(supports.literals) - len(supports)] = False
    ones = np.ones(len(groups.literals), np.int64)
    at_most_ones = LinearRows(Clauses(-groups.literals, groups.starts), ones, groups.lengths - 1)
    return hard.select(is_kept), LinearRows.join([rows, at_most_ones])


def _supports(column: Literals, supporters: Literals) -> Clauses:
    """For each value, a clause: it is not taken, or the supporter of one of its rows is true."""
    check_cancelled()
    order = np.argsort(column, kind="stable")
    values, firsts = np.unique(column[order], return_index=True)
    return Clauses(supporters[order], np.append(firsts, len(order))).with_literals(-values)


def _relaxed(clauses: Clauses, unless: list[int]) -> Clauses:
    for literal in unless:
        clauses = clauses.with_literals(np.full(len(clauses), literal, np.int32))
    return clauses
