"""The kinds of move. Each only lists changes of cells."""

from corehit.base import tuning
from corehit.engines.jump.changes import offset, shortfall, touch
from corehit.engines.jump.state import MOST_CHANGES, Cell, Walk
from corehit.jit.random import random_below
from corehit.jit.subroutines import inline, widen
from corehit.reasoning.integer_program.ranges import NONE

DRAWS = 8
"""Before a random choice is given up."""


@inline
def allows(walk: Walk, cell: Cell, value: int) -> bool:
    if not cell.lower <= value <= cell.upper:
        return False
    return value >= cell.options or walk.columns[walk.members[cell.first + value]].is_open


@inline
def propose(walk: Walk, cell: int, value: int) -> None:
    change = walk.changes[walk.status.change_count]
    change.cell, change.value = cell, value
    walk.status.change_count += 1


@inline
def other_value(walk: Walk, cell: Cell) -> int:
    """Its own, if a few draws find none. An integer's steps are of all orders of size."""
    status, width = walk.status, cell.upper - cell.lower
    for _ in range(DRAWS):
        if cell.options:
            value = cell.lower + random_below(status, width + 1)
        else:
            bits = 1
            while width >> bits:
                bits += 1
            step = (2 * random_below(status, 2) - 1) << random_below(status, bits)
            value = min(max(cell.value + step, cell.lower), cell.upper)
        if value != cell.value and allows(walk, cell, value):
            return value
    return cell.value


@inline
def jump(walk: Walk, row: int, gap: int, may_relieve: bool) -> int:
    """A random column of the row jumps to the nearest value that moves the activity by the gap.

    Or it returns a follower that would help by going towards its rest. Otherwise `NONE`.
    """
    entries = walk.row_entries[walk.row_starts[row] : walk.row_starts[row + 1]]
    place = random_below(walk.status, len(entries))
    for _ in range(len(entries)):
        entry, place = entries[place], place + 1 if place + 1 < len(entries) else 0
        column, rises = walk.columns[entry.other], (gap > 0) == (entry.coefficient > 0)
        room = column.upper - column.value if rises else column.value - column.lower
        walk.status.work += 1
        if room == 0 or column.is_touched:
            continue
        if column.cell == NONE:
            if may_relieve and rises != (column.direction > 0):
                return widen(entry.other)
            continue
        cell = walk.cells[column.cell]
        if cell.options == 0:
            distance = min(room, -(-abs(gap) // abs(entry.coefficient)))
            value = cell.value + (distance if rises else -distance)
        else:
            value = other_value(walk, cell) if cell.value == column.option else column.option
        if value != cell.value:
            propose(walk, column.cell, value)
            walk.status.jumps += 1
            break
    return NONE


@inline
def relieve(walk: Walk, follower: int) -> None:
    """A jump in each row that keeps the follower from taking a step towards its rest."""
    direction = walk.columns[follower].direction
    entries = walk.column_entries[walk.column_starts[follower] : walk.column_starts[follower + 1]]
    walk.status.work += len(entries)
    for entry in entries:
        row = walk.rows[entry.other]
        gap = shortfall(row, row.activity - direction * entry.coefficient)
        if gap * entry.coefficient * direction > 0 and walk.status.change_count < MOST_CHANGES // 2:
            jump(walk, widen(entry.other), gap, False)


@inline
def mend(walk: Walk, number: int) -> None:
    """Touching the row gives its own followers their turn."""
    row = touch(walk, number)
    follower = jump(walk, number, shortfall(row, row.activity), True)
    if follower != NONE:
        relieve(walk, follower)


@inline
def fill(walk: Walk, first: int, length: int) -> None:
    """Some cells in a line all take one value."""
    value = other_value(walk, walk.cells[first])
    for number in range(first, min(first + length, walk.cells[first].line_end)):
        if walk.cells[number].value != value and allows(walk, walk.cells[number], value):
            propose(walk, number, value)


@inline
def swap(walk: Walk, one: int, other: int, length: int) -> None:
    """Two stretches of cells exchange their values, as far as they can."""
    room = min(walk.cells[one].line_end - one, walk.cells[other].line_end - other)
    for step in range(min(length, room, abs(one - other))):
        left, right = walk.cells[one + step], walk.cells[other + step]
        if left.value != right.value:
            if not (allows(walk, left, right.value) and allows(walk, right, left.value)):
                return
            propose(walk, one + step, right.value)
            propose(walk, other + step, left.value)


@inline
def costly_follower(walk: Walk) -> int:
    """Or `NONE`, if a few draws find none that is off its rest."""
    for _ in range(min(DRAWS, len(walk.followers))):
        follower = walk.followers[random_below(walk.status, len(walk.followers))]
        if offset(walk, follower):
            return widen(follower)
    return NONE


@inline
def random_move(walk: Walk) -> None:
    status = walk.status
    is_relief = random_below(status, 100) < tuning.JUMP_RELIEF_PERCENT
    follower = costly_follower(walk) if is_relief else NONE
    if follower != NONE:
        relieve(walk, follower)
        return
    number, kind = random_below(status, len(walk.cells)), random_below(status, 100)
    cell = walk.cells[number]
    length = 1 + random_below(status, 1 + random_below(status, tuning.JUMP_LONGEST_SWAP))
    across, along = tuning.JUMP_SWAP_PERCENTS
    if kind >= across + along or not status.may_swap:
        fill(walk, number, 1 + (length - 1) // 3)
        return
    if kind < tuning.JUMP_LONG_SWAP_PERCENT:  # So long a stretch often reaches an end of its line.
        length = 1 + random_below(status, tuning.JUMP_LONG_SWAP_CELLS)
        number = max(cell.line_first, number - random_below(status, length))
        cell = walk.cells[number]
    if kind < across:
        other = walk.section_cells[cell.section_first + random_below(status, cell.section_size)]
    else:
        other = cell.line_first + random_below(status, cell.line_end - cell.line_first)
        length = 1 + (length - 1) // 2
    swap(walk, number, other, length)
    status.swaps += 1
