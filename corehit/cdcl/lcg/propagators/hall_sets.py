"""All-different on values, by a matching (Régin, AAAI 1994).

From a variable, follow each of its values to the variable that is matched to it, and so on. If that
meets no free value, the variables reached are a Hall set: they use up the values reached. The
reason is that they have lost all others. A later matching was also one at any earlier time, so the
set can be found again when it is asked for.
"""

from corehit.cdcl.lcg.bounds import imply, was_true
from corehit.cdcl.lcg.reasons import need_literal
from corehit.cdcl.lcg.state import MATCHING, NEVER, Theory
from corehit.cdcl.state import NONE, TRUE, State
from corehit.jit.subroutines import inline, subroutine, widen


@subroutine
def reach(
    state: State, theory: Theory, source: int, time: int, open_stamp: int, most: int
) -> tuple[int, int]:
    """Returns the number of variables reached, which are stamped and in `items`, and the free value
    that ended the search. It also ends, with NONE, at `most` variables or at an open one."""
    theory.status.stamp += 1
    stamp, count, head = theory.status.stamp, 1, 0
    theory.items[0].key, theory.nodes[source].stamp = source, stamp
    while head < count:
        variable = theory.nodes[theory.items[head].key]
        head += 1
        state.status.work += variable.end_arc - variable.first_arc
        for number in range(variable.first_arc, variable.end_arc):
            arc = theory.arcs[number]
            value = theory.nodes[arc.value]
            if value.stamp == stamp or was_true(theory, widen(arc.literal) ^ 1, time):
                continue
            value.stamp, value.reached_by = stamp, number
            if not value.mate:
                return count, widen(arc.value)
            owner = widen(theory.arcs[value.mate].variable)
            if theory.nodes[owner].stamp != stamp:
                theory.items[count].key, theory.nodes[owner].stamp = owner, stamp
                count += 1
                if count == most or theory.nodes[owner].open_stamp == open_stamp:
                    return count, NONE
    return count, 0


@inline
def augment(state: State, theory: Theory, source: int) -> bool:
    """Match it anew, along an alternating path. If there is none, it keeps its lost value."""
    old = theory.nodes[source].mate
    theory.nodes[theory.arcs[old].value].mate = theory.nodes[source].mate = 0
    value = reach(state, theory, source, theory.status.event_count, NONE, NONE)[1]
    if not value:
        theory.nodes[theory.arcs[old].value].mate = theory.nodes[source].mate = old
        return False
    while value:
        arc = theory.nodes[value].reached_by
        variable = theory.nodes[theory.arcs[arc].variable]
        theory.nodes[value].mate, value = arc, widen(theory.arcs[variable.mate].value)
        variable.mate = arc
    return True


@inline
def reserve_values(state: State, theory: Theory, number: int, count: int) -> None:
    """Take those of the Hall set in `items` from all other variables."""
    for item in theory.items[:count]:
        arc = theory.nodes[theory.arcs[theory.nodes[item.key].mate].value].first_arc
        while arc:
            state.status.work += 1
            if theory.nodes[theory.arcs[arc].variable].stamp != theory.status.stamp:
                imply(state, theory, widen(theory.arcs[arc].literal) ^ 1, MATCHING, number, arc)
            arc = widen(theory.arcs[arc].next_arc)


@subroutine
def propagate_matching(state: State, theory: Theory, number: int) -> None:
    matching, now = theory.propagators[number], theory.status.event_count
    if state.values[matching.condition] != TRUE:
        return
    for variable in range(matching.first, matching.end):
        mate = theory.nodes[variable].mate
        is_lost = not mate or was_true(theory, widen(theory.arcs[mate].literal) ^ 1, now)
        if is_lost and not augment(state, theory, variable):
            imply(state, theory, NEVER, MATCHING, number, -variable)
            return
    open_stamp, most = theory.status.stamp + 1, matching.end - matching.first
    for variable in range(matching.first, matching.end):
        count, way_out = reach(state, theory, variable, now, open_stamp, most)
        if way_out:
            theory.nodes[variable].open_stamp = open_stamp
        else:
            reserve_values(state, theory, number, count)


@subroutine
def explain_hall_set(state: State, theory: Theory, time: int) -> None:
    event = theory.events[time]
    need_literal(state, theory, theory.propagators[event.source].condition)
    source = -event.detail
    if event.detail > 0:
        source = widen(theory.arcs[theory.nodes[theory.arcs[event.detail].value].mate].variable)
    count = reach(state, theory, source, time, NONE, NONE)[0]
    for item in theory.items[:count]:
        for number in range(theory.nodes[item.key].first_arc, theory.nodes[item.key].end_arc):
            arc = theory.arcs[number]
            if theory.nodes[arc.value].stamp != theory.status.stamp:
                need_literal(state, theory, widen(arc.literal) ^ 1)
