"""The walk: try a move, and keep it unless it adds more than the temperature allows."""

from corehit.base import tuning
from corehit.engines.jump.changes import follow, keep, make_change, save_best, undo, weigh
from corehit.engines.jump.moves import mend, random_move
from corehit.engines.jump.state import Walk
from corehit.jit.kernels import Kernel
from corehit.jit.random import random_below
from corehit.jit.subroutines import inline, widen
from corehit.reasoning.integer_program.ranges import NONE


@inline
def row_to_mend(walk: Walk) -> int:
    """Or `NONE`. A violated row gets as many tries as several cells do."""
    status = walk.status
    odds = status.violated_count * tuning.JUMP_FOCUS
    if odds and (status.seeks_feasibility or random_below(status, len(walk.cells) + odds) < odds):
        return widen(walk.violated[random_below(status, status.violated_count)])
    return NONE


@inline
def make_move(walk: Walk, row: int) -> float:
    """Returns what it adds to the weighted violations. It may go on to mend what it breaks."""
    status = walk.status
    status.change_count = status.touched_row_count = status.touched_column_count = 0
    status.cost_change = made = 0
    if row == NONE:
        random_move(walk)
    for _ in range(tuning.JUMP_MOST_MENDS):
        if row != NONE:
            mend(walk, row)
        while made < status.change_count:
            make_change(walk, made)
            made += 1
        follow(walk)
        added, row = weigh(walk), status.worsened_row
        if row == NONE or random_below(status, 100) >= tuning.JUMP_MEND_PERCENT:
            break
    return added


@Kernel
def take_steps(walk: Walk, work: int) -> None:
    """Go on until that much more work is done, or feasibility is found if that is sought."""
    status = walk.status
    limit = status.work + work
    while status.work < limit and (status.violated_count or not status.seeks_feasibility):
        status.work += tuning.JUMP_MOVE_STEPS
        row = row_to_mend(walk)
        added = make_move(walk, row) + (0 if status.seeks_feasibility else status.cost_change)
        threshold = walk.thresholds[random_below(status, len(walk.thresholds))]
        if added <= status.temperature * threshold:
            keep(walk)
            if status.violated_count == 0 and status.cost < status.best_cost:
                save_best(walk)
        else:
            undo(walk)
        if row != NONE and walk.rows[row].place != NONE:
            walk.rows[row].weight += status.weight_step * walk.units[row]
