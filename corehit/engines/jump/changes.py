"""Making a move in place, and keeping or undoing it."""

from corehit.engines.jump.state import Row, Walk
from corehit.jit.random import random_below
from corehit.jit.subroutines import inline
from corehit.reasoning.integer_program.ranges import NONE


@inline
def violation(row: Row, activity: int) -> int:
    return max(row.least - activity, activity - row.most, 0)


@inline
def shortfall(row: Row, activity: int) -> int:
    """What the activity would have to gain, or to lose, for the row to hold."""
    return min(max(activity, row.least), row.most) - activity


@inline
def touch(walk: Walk, number: int) -> Row:
    row, status = walk.rows[number], walk.status
    if not row.is_touched:
        row.is_touched, row.before = True, row.activity
        walk.touched_rows[status.touched_row_count] = number
        status.touched_row_count += 1
    return row


@inline
def shift(walk: Walk, number: int, distance: int) -> None:
    column, status = walk.columns[number], walk.status
    if not column.is_touched:
        column.is_touched, column.before = True, column.value
        walk.touched_columns[status.touched_column_count] = number
        status.touched_column_count += 1
    column.value += distance
    status.cost_change += column.cost * distance
    entries = walk.column_entries[walk.column_starts[number] : walk.column_starts[number + 1]]
    for entry in entries:
        touch(walk, entry.other).activity += entry.coefficient * distance
    status.work += len(entries)


@inline
def make_change(walk: Walk, place: int) -> None:
    change = walk.changes[place]
    cell = walk.cells[change.cell]
    old, new = cell.value, change.value
    cell.value, change.value = new, old
    if cell.options == 0:
        shift(walk, walk.members[cell.first], new - old)
        return
    for option, sign in ((old, -1), (new, 1)):
        if option < cell.options:
            number = walk.members[cell.first + option]
            shift(walk, number, sign * walk.columns[number].direction)


@inline
def offset(walk: Walk, number: int) -> int:
    """Of a follower, from its rest."""
    column = walk.columns[number]
    return column.value - column.lower if column.direction > 0 else column.upper - column.value


@inline
def needed_offset(walk: Walk, number: int) -> int:
    """The least that lets a follower's own rows hold, if its bounds allow that."""
    column, needed = walk.columns[number], 0
    entries = walk.column_entries[walk.column_starts[number] : walk.column_starts[number + 1]]
    for entry in entries:
        below, above = walk.sides[2 * entry.other], walk.sides[2 * entry.other + 1]
        is_raising = entry.coefficient * column.direction > 0
        side, row = below if is_raising else above, walk.rows[entry.other]
        if side.step and side.column == number:
            bare = row.activity - below.step * offset(walk, below.column)
            bare += above.step * offset(walk, above.column)
            gap = row.least - bare if is_raising else bare - row.most
            needed = max(needed, gap if side.step == 1 else -(-gap // side.step))
    walk.status.work += len(entries)
    return min(needed, column.upper - column.lower)


@inline
def follow(walk: Walk) -> None:
    """The followers of the touched rows go to their best values, and may touch more rows."""
    place = 0
    while place < walk.status.touched_row_count:
        number = walk.touched_rows[place]
        row, place = walk.rows[number], place + 1
        if row.has_follower and (row.activity != row.before or row.place != NONE):
            for side in walk.sides[2 * number : 2 * number + 2]:
                if side.step:
                    distance = needed_offset(walk, side.column) - offset(walk, side.column)
                    if distance:
                        shift(walk, side.column, distance * walk.columns[side.column].direction)


@inline
def weigh(walk: Walk) -> float:
    """What the move adds to the weighted violations. It also picks a row that the move worsens."""
    status, added, worsened = walk.status, 0.0, 0
    for number in walk.touched_rows[: status.touched_row_count]:
        row = walk.rows[number]
        growth = violation(row, row.activity) - violation(row, row.before)
        if growth:
            added += row.weight * growth
            if growth > 0:
                worsened += 1
                if random_below(status, worsened) == 0:
                    status.worsened_row = number
    if worsened == 0:
        status.worsened_row = NONE
    return added


@inline
def undo(walk: Walk) -> None:
    status = walk.status
    for number in walk.touched_rows[: status.touched_row_count]:
        row = walk.rows[number]
        row.activity, row.is_touched = row.before, False
    for number in walk.touched_columns[: status.touched_column_count]:
        column = walk.columns[number]
        column.value, column.is_touched = column.before, False
    for place in range(status.change_count - 1, -1, -1):
        walk.cells[walk.changes[place].cell].value = walk.changes[place].value


@inline
def keep(walk: Walk) -> None:
    status = walk.status
    status.cost += status.cost_change
    for number in walk.touched_rows[: status.touched_row_count]:
        row = walk.rows[number]
        row.is_touched, is_violated = False, violation(row, row.activity) > 0
        if is_violated and row.place == NONE:
            row.place, walk.violated[status.violated_count] = status.violated_count, number
            status.violated_count += 1
        elif not is_violated and row.place != NONE:
            status.violated_count -= 1
            last = walk.violated[row.place] = walk.violated[status.violated_count]
            walk.rows[last].place = row.place
            row.place = NONE
    for number in walk.touched_columns[: status.touched_column_count]:
        column = walk.columns[number]
        if not column.is_unsaved:
            walk.unsaved[status.unsaved_count] = number
            status.unsaved_count += 1
        column.is_touched, column.is_unsaved = False, True


@inline
def save_best(walk: Walk) -> None:
    status = walk.status
    for number in walk.unsaved[: status.unsaved_count]:
        walk.best[number], walk.columns[number].is_unsaved = walk.columns[number].value, False
    status.unsaved_count, status.best_cost = 0, status.cost
