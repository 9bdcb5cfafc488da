"""A task's times, as they were before some event, and as parts of a reason."""

from corehit.cdcl.lcg.bounds import lower_at, was_true
from corehit.cdcl.lcg.reasons import need_bound
from corehit.cdcl.lcg.state import Task, Theory
from corehit.cdcl.state import State
from corehit.jit.subroutines import inline


@inline
def is_present(theory: Theory, task: Task, time: int) -> bool:
    return was_true(theory, task.presence, time) and lower_at(theory, task.duration, time) > 0


@inline
def earliest_start(theory: Theory, task: Task, time: int) -> int:
    return lower_at(theory, task.start, time) + task.start_offset


@inline
def latest_start(theory: Theory, task: Task, time: int) -> int:
    return task.start_offset - lower_at(theory, task.start ^ 1, time)


@inline
def earliest_end(theory: Theory, task: Task, time: int) -> int:
    return lower_at(theory, task.minus_end ^ 1, time) - task.minus_end_offset


@inline
def latest_end(theory: Theory, task: Task, time: int) -> int:
    return -lower_at(theory, task.minus_end, time) - task.minus_end_offset


@inline
def need_start_from(state: State, theory: Theory, task: Task, moment: int) -> None:
    need_bound(state, theory, task.start, moment - task.start_offset)


@inline
def need_start_by(state: State, theory: Theory, task: Task, moment: int) -> None:
    need_bound(state, theory, task.start ^ 1, task.start_offset - moment)


@inline
def need_end_from(state: State, theory: Theory, task: Task, moment: int) -> None:
    need_bound(state, theory, task.minus_end ^ 1, moment + task.minus_end_offset)


@inline
def need_end_by(state: State, theory: Theory, task: Task, moment: int) -> None:
    need_bound(state, theory, task.minus_end, -moment - task.minus_end_offset)
