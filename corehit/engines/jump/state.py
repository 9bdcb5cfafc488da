"""What the walk knows. A *move* gives some cells new values, and is then kept or undone."""

from typing import NamedTuple

import numpy as np

from corehit.base.clauses import Indices, starts_of, totals
from corehit.jit.records import Index, Record, SmallInt, Table
from corehit.oracles.rows import Floats
from corehit.reasoning.integer_program import IntegerProgram
from corehit.reasoning.integer_program.grid import Grid
from corehit.reasoning.integer_program.ranges import NONE

MOST_CHANGES = 256
"""Of cells, in one move."""


class Row(Record):
    activity: int
    before: int
    """The activity before this move."""
    least: int
    most: int
    weight: float
    """What a unit of violation counts for."""
    place: SmallInt
    """In `violated`, or `NONE`."""
    is_touched: bool
    has_follower: bool


class Side(Record):
    """The follower of one side of a row."""

    column: SmallInt
    step: int
    """By which it moves the activity towards the other side. Without a follower it is 0."""


class Entry(Record):
    other: Index
    """A column in a row's entries, and a row in a column's."""
    coefficient: int


class Column(Record):
    value: int
    before: int
    cost: int
    lower: int
    upper: int
    cell: SmallInt
    """`NONE` for a follower."""
    option: SmallInt
    """Its place in its group."""
    direction: SmallInt
    """In which a follower leaves its rest, or in which a literal of a group becomes true."""
    is_open: bool
    """Its bounds let that literal be true."""
    is_touched: bool
    is_unsaved: bool


class Cell(Record):
    value: int
    """A lone column's value, or the place of a group's true literal: its size, if it has none."""
    lower: int
    upper: int
    first: SmallInt
    """Of its columns, in `members`."""
    options: SmallInt
    """The size of its group. For a lone column it is 0."""
    line_first: SmallInt
    line_end: SmallInt
    section_first: SmallInt
    section_size: SmallInt


class Change(Record):
    cell: int
    value: int
    """The new value until it is made, and then the old."""


class Status(Record):
    random: int
    work: int
    jumps: int
    swaps: int
    cost: int
    best_cost: int
    violated_count: int
    unsaved_count: int
    # The move
    change_count: int
    touched_row_count: int
    touched_column_count: int
    cost_change: int
    worsened_row: int
    # The strategy
    seeks_feasibility: bool
    """Then costs are ignored, and each move mends a row."""
    may_swap: bool
    temperature: float
    weight_step: float


class Walk(NamedTuple):
    status: Status
    rows: Table[Row]
    sides: Table[Side]
    """Two for each row: the lower, and then the upper."""
    columns: Table[Column]
    cells: Table[Cell]
    row_entries: Table[Entry]
    row_starts: Indices
    column_entries: Table[Entry]
    column_starts: Indices
    members: Indices
    section_cells: Indices
    followers: Indices
    """Those that have a cost."""
    units: Floats
    """For each row, the weight at which a typical coefficient counts 1."""
    thresholds: Floats
    """Exponentially distributed."""
    changes: Table[Change]
    touched_rows: Indices
    touched_columns: Indices
    violated: Indices
    unsaved: Indices
    """The columns that may differ from `best`."""
    best: Indices


def new_walk(program: IntegerProgram, seed: int) -> Walk:
    """It has yet to be placed at a point."""
    grid = Grid(program)
    matrix, followers, size = grid.ranges.rows, grid.ranges.followers.T.ravel(), len(program.costs)
    rows = Row.table(len(matrix))
    rows["least"][:], rows["most"][:] = matrix.least, grid.ranges.most
    rows["has_follower"][:] = (followers != NONE).reshape(-1, 2).any(axis=1)
    sides = Side.table(len(followers))
    sides["column"][:] = matrix.columns[followers]
    sides["step"][:] = np.abs(matrix.coefficients[followers]) * (followers != NONE)
    by_column = np.argsort(matrix.columns, kind="stable")
    return Walk(
        status=Status.new(random=seed % (1 << 31)),
        rows=rows,
        sides=sides,
        columns=_columns(program, grid),
        cells=_cells(program, grid),
        row_entries=_entries(matrix.columns, matrix.coefficients),
        row_starts=matrix.starts,
        column_entries=_entries(matrix.owners[by_column], matrix.coefficients[by_column]),
        column_starts=starts_of(np.bincount(matrix.columns, minlength=size)),
        members=np.abs(grid.cells.literals).astype(np.int64),
        section_cells=grid.section_cells.literals.astype(np.int64),
        followers=np.flatnonzero(grid.ranges.is_follower & (program.costs != 0)),
        units=matrix.lengths / (matrix.magnitudes - np.abs(matrix.least)).clip(1),
        thresholds=-np.log((np.arange(4096) + 0.5) / 4096),
        changes=Change.table(MOST_CHANGES),
        touched_rows=np.zeros(len(rows), np.int64),
        touched_columns=np.zeros(size, np.int64),
        violated=np.zeros(len(rows), np.int64),
        unsaved=np.zeros(size, np.int64),
        best=np.zeros(size, np.int64),
    )


def place(walk: Walk, point: Indices) -> None:
    """Go to that point. A group that it breaks takes its last true literal, or last open one."""
    status, rows, columns, cells = walk.status, walk.rows, walk.columns, walk.cells
    is_group = cells["options"] > 0
    members = walk.members[is_group[columns["cell"][walk.members]]]
    owners, options = columns["cell"][members], columns["option"][members]
    truths = (columns["direction"][members] > 0).astype(np.int64)
    is_open = columns["is_open"][members]
    cells["value"][:] = np.where(is_group, cells["upper"], point[walk.members[cells["first"]]])
    for is_chosen in (
        is_open & (cells["upper"] < cells["options"])[owners],
        point[members] == truths,
    ):
        cells["value"][owners[is_chosen]] = options[is_chosen]
    point = point.copy()
    point[members] = np.where(cells["value"][owners] == options, truths, 1 - truths)
    columns["value"][:] = walk.best[:] = point
    columns["is_unsaved"][:] = status.unsaved_count = 0
    products = walk.row_entries["coefficient"] * point[walk.row_entries["other"]]
    rows["activity"][:] = activities = totals(products, walk.row_starts)
    violated = np.flatnonzero((activities < rows["least"]) | (activities > rows["most"]))
    status.violated_count, walk.violated[: len(violated)] = len(violated), violated
    rows["place"][:] = NONE
    rows["place"][violated] = np.arange(len(violated))
    status.cost = int(columns["cost"] @ point)
    status.best_cost = np.iinfo(np.int64).max if len(violated) else status.cost


def _entries(others: Indices, coefficients: Indices) -> Table[Entry]:
    entries = Entry.table(len(others))
    entries["other"][:], entries["coefficient"][:] = others, coefficients
    return entries


def _columns(program: IntegerProgram, grid: Grid) -> Table[Column]:
    columns, cells = Column.table(len(program.costs)), grid.cells
    columns["cost"][:], columns["cell"][:] = program.costs, grid.cell_of
    columns["lower"][:], columns["upper"][:] = program.lower, program.upper
    columns["direction"][:] = grid.ranges.directions
    members = np.abs(cells.literals)
    columns["direction"][members] = np.sign(cells.literals)
    columns["option"][members] = np.arange(len(members)) - cells.starts[cells.owners]
    columns["is_open"][:] = np.where(columns["direction"] > 0, program.upper, program.lower == 0)
    return columns


def _cells(program: IntegerProgram, grid: Grid) -> Table[Cell]:
    cells, lengths = Cell.table(len(grid.cells)), grid.cells.lengths
    firsts, is_group = np.abs(grid.cells.literals[grid.cells.starts[:-1]]), lengths > 1
    cells["first"][:], cells["options"][:] = grid.cells.starts[:-1], lengths * is_group
    cells["lower"][:] = np.where(is_group, 0, program.lower[firsts])
    cells["upper"][:] = np.where(is_group, lengths - grid.is_exact, program.upper[firsts])
    literals, owners = grid.cells.literals, grid.cells.owners
    is_true = np.where(literals > 0, program.lower[literals] > 0, program.upper[-literals] == 0)
    forced = np.flatnonzero(is_true & is_group[owners])
    cells["lower"][owners[forced]] = forced - grid.cells.starts[owners[forced]]
    cells["upper"][owners[forced]] = cells["lower"][owners[forced]]
    cells["line_first"][:] = grid.line_starts[grid.lines]
    cells["line_end"][:] = grid.line_starts[grid.lines + 1]
    cells["section_first"][:] = grid.section_cells.starts[grid.sections]
    cells["section_size"][:] = grid.section_cells.lengths[grid.sections]
    return cells
