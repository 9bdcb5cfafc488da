"""The trail of bounds: raising one, looking one up as it was, and undoing them.

A bound's literals are set at the moment at which it rises, so they are on the clauses' trail before
anything that follows from it. After a conflict, nothing more is recorded.
"""

from corehit.base import tuning
from corehit.cdcl.lcg.state import ALWAYS, EDGE, END, ROW, TIMETABLE, VIEWS, Theory
from corehit.cdcl.state import FALSE, OWED, TRUE, State
from corehit.cdcl.trail import assign
from corehit.jit.subroutines import inline, subroutine, widen


@inline
def lower(theory: Theory, view: int) -> int:
    return theory.views[view].bound


@inline
def upper(theory: Theory, view: int) -> int:
    return -theory.views[view ^ 1].bound


@inline
def event_before(theory: Theory, view: int, time: int) -> tuple[int, int]:
    """The view's last event before that time, and its bound then."""
    bound, event = theory.views[view].bound, theory.views[view].last_event
    while event >= time:
        bound, event = theory.events[event].old_bound, theory.events[event].previous
    return event, bound


@inline
def lower_at(theory: Theory, view: int, time: int) -> int:
    return event_before(theory, view, time)[1]


@inline
def was_true(theory: Theory, literal: int, time: int) -> bool:
    return 0 < theory.literals[literal].seen_at <= time


@inline
def literal_after(theory: Theory, view: int, literal: int) -> int:
    """The view's next stronger literal. After 0 comes its first."""
    return widen(theory.literals[literal].stronger) if literal else theory.views[view].first_literal


@inline
def enqueue(theory: Theory, number: int, link: int) -> None:
    if not theory.links[link]:
        queue = theory.queues[number]
        theory.links[link] = END
        if queue.head == END:
            queue.head = link
        else:
            theory.links[queue.tail] = link
        queue.tail = link


@inline
def dequeue(theory: Theory, number: int) -> int:
    link = theory.queues[number].head
    theory.queues[number].head, theory.links[link] = theory.links[link], 0
    return link


@inline
def new_event(theory: Theory, kind: int, source: int, detail: int) -> int:
    time = theory.status.event_count
    event = theory.events[time]
    event.operand, event.kind, event.source, event.detail = 0, kind, source, detail
    theory.status.event_count += 1
    return time


@inline
def set_window(theory: Theory, start: int, inner_start: int, end: int) -> None:
    """Of the next event."""
    event = theory.events[theory.status.event_count]
    event.window_start, event.inner_start, event.window_end = start, inner_start, end


@inline
def owe(state: State, theory: Theory, literal: int, time: int) -> None:
    """Make the literal true, by the event of that time."""
    if state.values[literal] == FALSE:
        theory.status.conflict, theory.status.conflict_literal = time, literal
    elif state.values[literal] != TRUE:
        assign(state, literal, OWED)
        theory.literals[literal].event = time
        theory.status.implications += 1


@inline
def imply(state: State, theory: Theory, literal: int, kind: int, source: int, detail: int) -> None:
    """To imply NEVER is to fail."""
    if state.values[literal] != TRUE and not theory.status.conflict:
        owe(state, theory, literal, new_event(theory, kind, source, detail))


@inline
def set_literals(state: State, theory: Theory, view: int, time: int) -> None:
    """Those that the view's new bound implies, the strongest first."""
    owner = theory.views[view]
    weakest, literal = owner.implied, literal_after(theory, view, owner.implied)
    while literal and theory.literals[literal].value <= owner.bound:
        owner.implied, literal = literal, widen(theory.literals[literal].stronger)
    literal = owner.implied
    while literal != weakest and not theory.status.conflict:
        owe(state, theory, literal, time)
        opposite = widen(theory.literals[literal ^ 1].stronger)
        literal = opposite ^ 1 if opposite else 0


@inline
def raise_bound(
    state: State, theory: Theory, view: int, bound: int, kind: int, source: int, detail: int
) -> None:
    status, owner = theory.status, theory.views[view]
    if bound <= owner.bound or status.conflict:
        return
    if owner.wave != status.wave:
        owner.wave, owner.rises = status.wave, 0
    owner.rises += 1
    highest = upper(theory, view)
    # Constraints in a circle can creep through a wide domain by ones. Branching is quicker.
    is_creeping = owner.rises > tuning.LCG_MAX_RISES and bound - owner.bound < highest - bound
    if is_creeping and kind >= ROW and kind != TIMETABLE:
        return
    # Room is kept for the events that could not be made again: two for a Boolean, one for a view.
    kept = 2 * len(state.variables) + len(theory.views)
    if kind >= EDGE and status.event_count + kept > len(theory.events):
        status.needs_room = True
        return
    time = new_event(theory, kind, source, detail)
    event = theory.events[time]
    event.operand, event.bound, event.previous = view, bound, owner.last_event
    event.old_bound, event.old_implied = owner.bound, owner.implied
    owner.bound, owner.last_event = bound, time
    state.status.work += 4
    if bound > highest:
        status.conflict, status.conflict_literal = time, ALWAYS
    else:
        enqueue(theory, VIEWS, view)
        set_literals(state, theory, view, time)


@subroutine
def push(state: State, theory: Theory, view: int, bound: int, source: int, detail: int) -> None:
    """`raise_bound` for a propagator, and not inlined."""
    raise_bound(state, theory, view, bound, theory.propagators[source].kind, source, detail)


@inline
def commit_root(theory: Theory) -> None:
    """Events before the first decision need no explanation, and are never undone."""
    for time in range(1, theory.status.event_count):
        theory.views[theory.events[time].operand].last_event = 0
    theory.status.event_count = theory.status.wave_start = 1


@inline
def undo(state: State, theory: Theory) -> None:
    """Follow a backjump of the clauses. The level that it went to was fully propagated."""
    status, level = theory.status, state.levels[state.status.level + 1]
    status.level, status.conflict, status.first_open = state.status.level, 0, 0
    for time in range(status.event_count - 1, level.cursor - 1, -1):
        event = theory.events[time]
        if event.operand:
            owner = theory.views[event.operand]
            owner.bound, owner.implied = event.old_bound, event.old_implied
            owner.last_event = event.previous
    for literal in theory.seen[level.start : status.seen_size]:
        entry = theory.literals[literal]
        entry.seen_at = 0
        for index in range(entry.first_wake, entry.end_wake):
            wake = theory.wakes[index]
            if wake.propagator:
                theory.propagators[wake.propagator].slack += wake.amount
    status.event_count, status.seen_size = level.cursor, level.start
    for number in range(len(theory.queues)):
        while theory.queues[number].head != END:
            dequeue(theory, number)
