"""The shape of an integer program, found from its rows alone.

A *cell* is one decision: a group of literals of which at most one is true, or a lone column. Cells
that share many short rows form a *line*, such as one person's days. A long row that crosses the
lines makes a *section*, such as everyone's shifts on one day. The shape only guides moves.
"""

from dataclasses import replace

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Indices, Mask, distinct, starts_of, totals
from corehit.reasoning.integer_program import IntegerProgram
from corehit.reasoning.integer_program.ranges import NONE, Ranges, row_hashes


class Grid:
    def __init__(self, program: IntegerProgram) -> None:
        self._rows, size = program.rows, len(program.costs)
        groups, is_exact, is_restated = _groups(program)
        self.is_grouped = np.zeros(size, np.bool_)
        self.is_grouped[np.abs(groups.literals)] = True
        self.ranges = Ranges(
            replace(program, rows=self._rows.select(~is_restated)), self.is_grouped
        )
        """What must hold besides the groups."""
        is_lone = (program.upper > 0) & ~self.is_grouped & ~self.ranges.is_follower
        cells = Clauses.join([groups, Clauses.from_matrix(np.flatnonzero(is_lone)[:, None])])
        by_column = np.argsort(np.abs(cells.literals[cells.starts[:-1]]))
        self._number(cells.gather(by_column))
        order, self.lines = self._find_lines()
        """For each cell, the number of its line. The cells of a line stand together, in order."""
        self._number(self.cells.gather(order))
        self.is_exact = np.pad(is_exact, (0, len(cells) - len(groups)))[by_column[order]]
        """For each cell, whether it is a group that must have a true literal."""
        self.line_starts = starts_of(np.bincount(self.lines))
        self.sections = self._find_sections()
        """For each cell, the number of its section."""
        by_section = np.argsort(self.sections, kind="stable").astype(np.int32)
        self.section_cells = Clauses(by_section, starts_of(np.bincount(self.sections)))

    def _number(self, cells: Clauses) -> None:
        self.cells = cells
        """The columns of each, negative where the literal is the column's opposite."""
        self.cell_of = np.full(len(self.is_grouped), NONE)
        self.cell_of[np.abs(cells.literals)] = cells.owners

    def _incidences(self, labels: Indices) -> tuple[Indices, Indices]:
        """Each pair of a row and the label of a cell in it, once and in order."""
        cells = self.cell_of[self._rows.columns]
        keys = distinct(self._rows.owners[cells != NONE] << 32 | labels[cells[cells != NONE]])
        return keys >> 32, keys & 0xFFFFFFFF

    def _find_lines(self) -> tuple[Indices, Indices]:
        """A row draws each of its cells to the next. Two that draw each other most are joined."""
        cells = np.arange(len(self.cells))
        rows, members = self._incidences(cells)
        places = np.flatnonzero(np.diff(rows) == 0)
        pairs, kinds = np.unique(members[places] << 32 | members[places + 1], return_inverse=True)
        pulls = np.bincount(kinds, 1 / np.bincount(rows)[rows[places]] ** 2, len(pairs))
        pairs = pairs[np.argsort(pulls, kind="stable")]
        earlier, later = cells.copy(), cells.copy()
        later[pairs >> 32], earlier[pairs & 0xFFFFFFFF] = pairs & 0xFFFFFFFF, pairs >> 32
        heads = np.where(later[earlier] == cells, earlier, cells)
        while (heads != heads[heads]).any():
            heads = heads[heads]
        order = np.argsort(heads, kind="stable")
        return order, np.unique(heads[order], return_inverse=True)[1]

    def _find_sections(self) -> Indices:
        """Each cell goes by that of its rows which meets the most lines."""
        rows, members = self._incidences(np.arange(len(self.cells)))
        lines_met = np.bincount(self._incidences(self.lines)[0])
        order = np.lexsort((-rows, np.bincount(rows)[rows], lines_met[rows]))
        chosen = np.full(len(self.cells), NONE)
        chosen[members[order]] = rows[order]
        return np.unique(chosen, return_inverse=True)[1]


def _groups(program: IntegerProgram) -> tuple[Clauses, Mask, Mask]:
    """Disjoint at-most-ones: first the exactly-ones, and then those numbered closest together.

    Also which of them are exactly-ones, and which rows say no more than they do.
    """
    rows = program.rows
    is_plain = (np.abs(rows.coefficients) == 1) & (program.upper[rows.columns] <= 1)
    most = totals(np.maximum(rows.coefficients, 0), rows.starts)
    is_at_most_one = (totals(is_plain, rows.starts) == rows.lengths) & (rows.least == most - 1)
    hashes = row_hashes(rows) + rows.least
    is_exact = np.isin(-hashes, hashes)
    is_wanted = is_at_most_one & (rows.lengths > 1) & (is_exact | (most == 0))
    rows, is_exact = rows.select(is_wanted), is_exact[is_wanted]
    spans = rows.columns[rows.starts[1:] - 1] - rows.columns[rows.starts[:-1]] + 1
    order = np.lexsort((-rows.lengths, spans / rows.lengths, ~is_exact))
    members = Clauses((-rows.columns * rows.coefficients).astype(np.int32), rows.starts)
    members = members.gather(order)
    columns, owners = np.abs(members.literals), members.owners
    is_open, is_taken = np.ones(len(rows), np.bool_), np.zeros(len(rows), np.bool_)
    for _ in range(tuning.GROUPING_ROUNDS):
        is_in = (is_open | is_taken)[owners]
        first = np.full(len(program.costs), len(rows))
        np.minimum.at(first, columns[is_in], owners[is_in])
        is_taken |= is_open & (members.count(first[columns] != owners) == 0)
        is_open &= members.count(np.isin(columns, columns[is_taken[owners]])) == 0
    taken = hashes[is_wanted][order][is_taken]
    is_restated = np.isin(hashes, [taken, -taken])
    return members.select(is_taken), is_exact[order][is_taken], is_restated
