"""What a tableau holds: only the columns that are free, and the rows that are nearly tight."""

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.jit.subroutines import subroutine
from corehit.oracles.rows import Floats
from corehit.oracles.simplex.state import (
    Lp,
    Tableau,
    add_to,
    complement_row,
    is_fixed_true,
    span,
    update_norm,
)

BROKEN = 1e-6
PERTURBATION, GOLDEN_RATIO = 2.5e-6, 1.618033988749895
"""Each cost is perturbed a little, since ties can make the simplex cycle."""


@subroutine
def inherit(old: Tableau, new: Tableau, lp: Lp, sources: Indices) -> None:
    """Copy what is still needed under bounds that are tighter than the old ones."""
    columns, fixed_true = 0, len(sources)
    for column in range(old.used[1]):
        if column == 0 or span(lp, old.nonbasic[column]):
            sources[columns], new.nonbasic[columns] = column, old.nonbasic[column]
            columns += 1
        elif is_fixed_true(lp, old.nonbasic[column]):
            fixed_true -= 1
            sources[fixed_true] = column
    new.used[0], new.used[1] = 0, columns
    for row in range(old.used[0]):
        cells, variable = old.cells[row], old.basic[row]
        value = cells[0]
        for column in sources[fixed_true:]:
            value += cells[column]
        if row == 0 or variable >= 0 or value <= tuning.TABLEAU_SLACK:
            copy = new.cells[new.used[0]]
            for column in range(columns):
                copy[column] = cells[sources[column]]
            copy[0], new.basic[new.used[0]] = value, variable
            if row and is_fixed_true(lp, variable):
                complement_row(new, new.used[0], 1.0)
            update_norm(new, new.used[0])
            new.used[0] += 1
    _add_columns(new, lp, old.used[2])


@subroutine
def _add_columns(tableau: Tableau, lp: Lp, first: int) -> None:
    """No row that it holds can have them."""
    for lp_column in range(first, len(lp.costs)):
        tableau.cells[0, 0] += lp.costs[lp_column] * lp.lower[lp_column]
        if span(lp, 2 * lp_column):
            column = tableau.used[1]
            tableau.cells[: tableau.used[0], column] = 0
            tableau.cells[0, column] = lp.costs[lp_column] + PERTURBATION * (
                1 + lp_column * GOLDEN_RATIO % 1
            )
            tableau.nonbasic[column] = 2 * lp_column
            tableau.used[1] += 1
    tableau.used[2] = len(lp.costs)


@subroutine
def read_point(tableau: Tableau, lp: Lp, values: Floats, positions: Indices) -> None:
    """The value and position of each LP column: its tableau row, minus its tableau column, or 0."""
    for lp_column in range(len(values)):
        values[lp_column], positions[lp_column] = lp.lower[lp_column], 0
    for column in range(1, tableau.used[1]):
        variable = tableau.nonbasic[column]
        if variable >= 0 and span(lp, variable):
            values[variable >> 1], positions[variable >> 1] = variable & 1, -column
    for row in range(1, tableau.used[0]):
        variable, value = tableau.basic[row], tableau.cells[row, 0]
        if variable >= 0:
            values[variable >> 1], positions[variable >> 1] = (
                1 - value if variable & 1 else value,
                row,
            )


@subroutine
def add_broken_rows(tableau: Tableau, lp: Lp, values: Floats, positions: Indices) -> bool:
    """As many as it has room for. True if there were any."""
    is_any = False
    for lp_row in range(len(lp.least)):
        slack = float(-lp.least[lp_row])
        for entry in range(lp.starts[lp_row], lp.starts[lp_row + 1]):
            slack += lp.coefficients[entry] * values[lp.columns[entry]]
        if slack < -BROKEN:
            if tableau.used[0] == len(tableau.basic):
                return True
            _add_row(tableau, lp, lp_row, slack, positions)
            is_any = True
    return is_any


@subroutine
def _add_row(tableau: Tableau, lp: Lp, lp_row: int, slack: float, positions: Indices) -> None:
    row, columns = tableau.used[0], tableau.used[1]
    cells = tableau.pivot_row[:columns]
    cells[:] = 0
    for entry in range(lp.starts[lp_row], lp.starts[lp_row + 1]):
        position, coefficient = positions[lp.columns[entry]], lp.coefficients[entry]
        if position < 0:
            cells[-position] += -coefficient if tableau.nonbasic[-position] & 1 else coefficient
        elif position > 0:
            factor = float(-coefficient if tableau.basic[position] & 1 else coefficient)
            add_to(cells, factor, tableau.cells[position, :columns])
    for column in range(columns):
        tableau.cells[row, column] = cells[column]
    tableau.cells[row, 0], tableau.basic[row] = slack, ~lp_row
    update_norm(tableau, row)
    tableau.used[0] += 1
