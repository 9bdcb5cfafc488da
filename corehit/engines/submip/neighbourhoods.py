"""Which cells to free. Each kind is asked for about so many, and starts where the point costs."""

from collections.abc import Callable
from functools import partial

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Indices, Mask, starts_of
from corehit.reasoning.integer_program import IntegerProgram
from corehit.reasoning.integer_program.grid import Grid
from corehit.reasoning.integer_program.ranges import NONE

Kind = Callable[[Indices, int], Mask]
"""From a point and a size, to the cells that are freed."""


class Neighbourhoods:
    def __init__(self, program: IntegerProgram, seed: int) -> None:
        self._program, self._random = program, np.random.default_rng(seed)
        self.grid = grid = Grid(program)
        rows = grid.ranges.rows
        self._columns = Clauses(rows.columns.astype(np.int32), rows.starts)
        """Of each row."""
        self._rows = Clauses(
            rows.owners[np.argsort(rows.columns)].astype(np.int32),
            starts_of(np.bincount(rows.columns, minlength=len(program.costs))),
        )
        """Of each column."""
        self._is_always_free = grid.cell_of == NONE
        if 2 * grid.is_grouped.sum() > (grid.cell_of != NONE).sum():  # The others are helpers.
            self._is_always_free = ~grid.is_grouped

    def kinds(self) -> list[tuple[str, Kind]]:
        """With the name that turns each off."""
        shapes = [("line_neighbourhoods", partial(self.rectangles, depth)) for depth in (0, 0.5, 1)]
        return [*shapes, ("row_neighbourhoods", self._along_rows)]

    def columns(self, is_freed: Mask) -> Mask:
        columns: Mask = self._is_always_free | is_freed[self.grid.cell_of]
        return columns

    def rectangles(self, depth: float, point: Indices, size: int) -> Mask:
        """The same stretch of several lines. At depth 0 of all of them, and at 1 the whole."""
        grid, is_freed = self.grid, np.zeros(len(self.grid.cells), np.bool_)
        for centre in self._centres(point).tolist():
            peers = grid.section_cells.gather(grid.sections[[centre]]).literals
            peers = np.append(centre, self._random.permutation(peers[peers != centre]))
            lines = grid.lines[peers]
            firsts, ends = grid.line_starts[lines], grid.line_starts[lines + 1]
            left, longest = size - int(is_freed.sum()), int(ends[0] - firsts[0])
            length = round((left / len(peers)) ** (1 - depth) * longest**depth)
            length = max(1, min(length, longest, left))
            starts = np.minimum(peers - self._random.integers(length), ends - length).clip(firsts)
            cells = np.minimum(starts[:, None] + np.arange(length), ends[:, None] - 1)
            is_freed[cells[: max(2, round(left / length))]] = True
            if size - is_freed.sum() < max(length, size / 4):
                break
        return is_freed

    def _along_rows(self, point: Indices, size: int) -> Mask:
        """By random steps from a column to one of its rows, and on to another of its columns."""
        grid, is_freed = self.grid, np.zeros(len(self.grid.cells), np.bool_)
        for centre in self._centres(point).tolist():
            is_freed[centre] = True
            while (count := int(is_freed.sum())) < size:
                columns = np.abs(grid.cells.select(is_freed).literals)
                rows = self._draw(self._rows, np.tile(columns, 1 + 64 // len(columns)))
                cells = grid.cell_of[self._draw(self._columns, rows)]
                cells = self._random.permutation(cells[(cells != NONE) & ~is_freed[cells]])
                if not len(cells):
                    break
                is_freed[cells[: min(size - count, count)]] = True
            else:
                break
        return is_freed

    def _centres(self, point: Indices) -> Indices:
        """Cells that cost something, or that share a row with a follower that does."""
        program, grid = self._program, self.grid
        rests = np.where(program.costs > 0, program.lower, program.upper)
        excess = program.costs * (point - rests) + 1e-9
        columns = self._random.choice(len(excess), tuning.SUBMIP_CENTRES, p=excess / excess.sum())
        is_cell = grid.cell_of[columns] != NONE
        others = self._draw(self._columns, self._draw(self._rows, columns[~is_cell]))
        cells = grid.cell_of[np.concatenate([columns[is_cell], others])]
        anywhere = self._random.integers(len(grid.cells), size=1)
        return np.append(self._random.permutation(cells[cells != NONE]), anywhere)

    def _draw(self, lists: Clauses, numbers: Indices) -> Indices:
        """A random member of each of those lists that has any."""
        firsts, ends = lists.starts[numbers], lists.starts[numbers + 1]
        places = self._random.integers(firsts[firsts < ends], ends[firsts < ends])
        return lists.literals[places].astype(np.int64)
