"""Tables of value literals. A row of the matrix is a row of the table."""

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Literals
from corehit.encodings.flat_model import FlatModel


def forbid_rows(flat: FlatModel, table: Literals, unless: list[int]) -> None:
    flat.clauses.extend(_relaxed(Clauses.from_matrix(-table), unless))


def allow_rows(flat: FlatModel, table: Literals, unless: list[int]) -> None:
    """Each value needs a row that supports it (Bacchus, CP 2007), so propagation misses nothing.

    The caller rules out the values that are in no row. Two columns support each other's values,
    and more get a helper for each row.
    """
    if table.shape[1] == 1:
        return
    if table.shape[1] == 2:
        supports = table[:, ::-1]
    else:
        chosen = np.array(flat.new_variables(len(table)), np.int32)
        flat.clauses.add(chosen.tolist() + unless)
        for column in table.T:
            flat.clauses.extend(Clauses.from_matrix(np.column_stack([-chosen, column])))
        supports = np.broadcast_to(chosen[:, None], table.shape)
    for column, support in zip(table.T, supports.T, strict=True):
        check_cancelled()
        order = np.argsort(column, kind="stable")
        values, firsts = np.unique(column[order], return_index=True)
        clauses = Clauses(support[order], np.append(firsts, len(order))).with_literals(-values)
        flat.clauses.extend(_relaxed(clauses, unless))


def _relaxed(clauses: Clauses, unless: list[int]) -> Clauses:
    for literal in unless:
        clauses = clauses.with_literals(np.full(len(clauses), literal, np.int32))
    return clauses
