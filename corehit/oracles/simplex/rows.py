"""What a tableau holds: only the columns that are free, and the rows that are nearly tight."""

from corehit.base.clauses import Indices
from corehit.jit.kernels import subroutine
from corehit.oracles.rows import Floats
from corehit.oracles.simplex.state import (
    Lp,
    Tableau,
    add_to,
    is_fixed_true,
    measure,
    mirror_line,
    span,
)

SLACK = 0.1
"""A row that holds by more than this is left out, until it is broken again."""
BROKEN = 1e-6
NUDGE, GOLDEN_RATIO = 2.5e-6, 1.618033988749895
"""Each cost rises by a trifle of its own, since ties can keep the simplex going in circles."""


@subroutine
def inherit(old: Tableau, new: Tableau, lp: Lp, sources: Indices) -> None:
    """Copy what is still needed under bounds that are tighter than the old ones."""
    places, paid = 0, len(sources)
    for place in range(old.used[1]):
        if place == 0 or span(lp, old.nonbasic[place]):
            sources[places], new.nonbasic[places] = place, old.nonbasic[place]
            places += 1
        elif is_fixed_true(lp, old.nonbasic[place]):
            paid -= 1
            sources[paid] = place
    new.used[0], new.used[1] = 0, places
    for line in range(old.used[0]):
        cells, variable = old.cells[line], old.basic[line]
        value = cells[0]
        for place in sources[paid:]:
            value += cells[place]
        if line == 0 or variable >= 0 or value <= SLACK:
            copy = new.cells[new.used[0]]
            for place in range(places):
                copy[place] = cells[sources[place]]
            copy[0], new.basic[new.used[0]] = value, variable
            if line and is_fixed_true(lp, variable):
                mirror_line(new, new.used[0], 1.0)
            measure(new, new.used[0])
            new.used[0] += 1
    _add_columns(new, lp, old.used[2])


@subroutine
def _add_columns(tableau: Tableau, lp: Lp, first: int) -> None:
    """No row that it holds can have them."""
    for column in range(first, len(lp.costs)):
        tableau.cells[0, 0] += lp.costs[column] * lp.lower[column]
        if span(lp, 2 * column):
            place = tableau.used[1]
            tableau.cells[: tableau.used[0], place] = 0
            tableau.cells[0, place] = lp.costs[column] + NUDGE * (1 + column * GOLDEN_RATIO % 1)
            tableau.nonbasic[place] = 2 * column
            tableau.used[1] += 1
    tableau.used[2] = len(lp.costs)


@subroutine
def read_point(tableau: Tableau, lp: Lp, values: Floats, homes: Indices) -> None:
    """Each column's value, and its home: its line, minus its place, or 0 if it has neither."""
    for column in range(len(values)):
        values[column], homes[column] = lp.lower[column], 0
    for place in range(1, tableau.used[1]):
        variable = tableau.nonbasic[place]
        if variable >= 0 and span(lp, variable):
            values[variable >> 1], homes[variable >> 1] = variable & 1, -place
    for line in range(1, tableau.used[0]):
        variable, value = tableau.basic[line], tableau.cells[line, 0]
        if variable >= 0:
            values[variable >> 1], homes[variable >> 1] = 1 - value if variable & 1 else value, line


@subroutine
def add_broken_rows(tableau: Tableau, lp: Lp, values: Floats, homes: Indices) -> bool:
    """As many as it has room for. True if there were any."""
    is_any = False
    for row in range(len(lp.least)):
        slack = float(-lp.least[row])
        for entry in range(lp.starts[row], lp.starts[row + 1]):
            slack += lp.coefficients[entry] * values[lp.columns[entry]]
        if slack < -BROKEN:
            if tableau.used[0] == len(tableau.basic):
                return True
            _add_row(tableau, lp, row, slack, homes)
            is_any = True
    return is_any


@subroutine
def _add_row(tableau: Tableau, lp: Lp, row: int, slack: float, homes: Indices) -> None:
    line, places = tableau.used[0], tableau.used[1]
    cells = tableau.spare_line[:places]
    cells[:] = 0
    for entry in range(lp.starts[row], lp.starts[row + 1]):
        home, coefficient = homes[lp.columns[entry]], lp.coefficients[entry]
        if home < 0:
            cells[-home] += -coefficient if tableau.nonbasic[-home] & 1 else coefficient
        elif home > 0:
            factor = float(-coefficient if tableau.basic[home] & 1 else coefficient)
            add_to(cells, factor, tableau.cells[home, :places])
    for place in range(places):
        tableau.cells[line, place] = cells[place]
    tableau.cells[line, 0], tableau.basic[line] = slack, ~row
    measure(tableau, line)
    tableau.used[0] += 1
