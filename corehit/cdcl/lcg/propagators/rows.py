"""Linear rows: under a condition, weighted literals and views add up to at most a limit.

The literals are counted as they come true, and stand heaviest first. An explanation leaves out as
much as the row's excess over its limit allows.
"""

from corehit.cdcl.lcg.bounds import event_before, imply, lower, lower_at, push, upper, was_true
from corehit.cdcl.lcg.reasons import need_bound, need_literal
from corehit.cdcl.lcg.state import ROW, Theory
from corehit.cdcl.state import FALSE, NONE, TRUE, State
from corehit.jit.subroutines import inline, subroutine, widen


@inline
def propagate_row(state: State, theory: Theory, number: int) -> None:
    row = theory.propagators[number]
    if state.values[row.condition] == FALSE:
        return
    slack = row.slack
    for index in range(row.middle, row.end):
        slack -= theory.terms[index].coefficient * lower(theory, widen(theory.terms[index].operand))
    state.status.work += 2 * (row.end - row.middle)
    if slack < 0:
        imply(state, theory, row.condition ^ 1, ROW, number, NONE)
    if slack < 0 or state.values[row.condition] != TRUE:
        return
    for index in range(row.first, row.middle):
        term = theory.terms[index]
        if term.coefficient <= slack:
            break
        state.status.work += 1
        if state.values[term.literal] == 0:
            imply(state, theory, widen(term.literal) ^ 1, ROW, number, index)
    for index in range(row.middle, row.end):
        coefficient, view = theory.terms[index].coefficient, widen(theory.terms[index].operand)
        least = lower(theory, view)
        if coefficient * (upper(theory, view) - least) > slack:
            push(state, theory, view ^ 1, -least - slack // coefficient, number, index)


@inline
def excess_at(theory: Theory, time: int) -> int:
    """By how much more than 1 the row would pass its limit, without what the event inferred."""
    event = theory.events[time]
    row = theory.propagators[event.source]
    total = 0
    for index in range(row.first, row.middle):
        if index == event.detail or was_true(theory, widen(theory.terms[index].literal), time):
            total += theory.terms[index].coefficient
    for index in range(row.middle, row.end):
        term = theory.terms[index]
        bound = lower_at(theory, widen(term.operand), time)
        total += term.coefficient * (1 - event.needed if index == event.detail else bound)
    return total - row.limit - 1


@subroutine
def explain_row(state: State, theory: Theory, time: int) -> None:
    event, excess = theory.events[time], excess_at(theory, time)
    row = theory.propagators[event.source]
    state.status.work += 2 * (row.end - row.first)
    if event.detail != NONE:
        need_literal(state, theory, row.condition)
    for index in range(row.middle - 1, row.first - 1, -1):
        literal, weight = widen(theory.terms[index].literal), theory.terms[index].coefficient
        if index != event.detail and was_true(theory, literal, time):
            if weight <= excess and state.variables[literal // 2].level:
                excess -= weight
            else:
                need_literal(state, theory, literal)
    for index in range(row.middle, row.end):
        coefficient, view = theory.terms[index].coefficient, widen(theory.terms[index].operand)
        earlier, bound = event_before(theory, view, time)
        if index == event.detail or not earlier:
            continue
        while earlier and coefficient * (bound - theory.events[earlier].old_bound) <= excess:
            excess -= coefficient * (bound - theory.events[earlier].old_bound)
            bound, earlier = theory.events[earlier].old_bound, theory.events[earlier].previous
        if earlier:
            is_last = index + (event.detail == index + 1) == row.end - 1
            need_bound(state, theory, view, bound - (excess // coefficient if is_last else 0))
