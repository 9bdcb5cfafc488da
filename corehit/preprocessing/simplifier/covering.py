"""Reductions of covering problems, at an objective literal x that has few clauses.

A clause is *critical* in a model if x alone satisfies it. A set of x's clauses is *settled* if they
cannot be critical together, as another clause would be false, or if one literal that costs no more
than x is in all of them, and so can replace it. With a clause (x or y):

- If all sets are settled, some optimum does without x.
- If y can replace x whenever that clause is critical, some optimum has y.
- If all sets without y are settled, some optimum has just one of x and y. At equal costs that
  cost is a constant, and both variables are resolved away.

In vertex cover these are the simplicial, domination, folding and funnel rules (Akiba and Iwata, TCS
2016), and the last is binary core removal (Korhonen et al., SAT 2017). A set of clauses is a number
below 64, and a family of sets is a word with a bit for each.
"""

from corehit.base import tuning
from corehit.jit.subroutines import inline, subroutine, widen
from corehit.preprocessing.simplifier.database import (
    add_resolvent,
    fix,
    has_room,
    is_pure,
    list_of,
    remove,
    span_of,
)
from corehit.preprocessing.simplifier.repairs import (
    extend_witness,
    log_clause,
    log_literal,
    log_witness,
)
from corehit.preprocessing.simplifier.state import State

MOST_CLAUSES = 6
ALL_SETS = -1


@subroutine
def try_covering(state: State, literal: int) -> None:
    entry = state.literals[literal]
    if not entry.cost or not is_pure(state, literal) or not 0 < entry.count <= MOST_CLAUSES:
        return
    clauses = state.occurrences[list_of(state, literal)]
    for clause in clauses:
        if state.clauses[clause].length > tuning.COVERING_MAX_LITERALS:
            return
    neighbours = state.scratch[: _mark_neighbours(state, literal)]
    if has_room(state, 64 * (len(neighbours) + 4)):
        _reduce(state, literal, len(neighbours))
    for other in neighbours:
        state.literals[other].mark = 0


@inline
def _reduce(state: State, literal: int, neighbour_count: int) -> None:
    clauses = state.occurrences[list_of(state, literal)]
    impossible = ~_subsets((1 << len(clauses)) - 1) | _conflicts(state, neighbour_count)
    settled = impossible | 1
    for other in state.scratch[:neighbour_count]:
        if _may_replace(state, widen(other), literal):
            settled |= _subsets(state.literals[other].mark)
    if settled == ALL_SETS:
        _log_trades(state, literal, 0, impossible, neighbour_count)
        fix(state, literal ^ 1)
        state.status.gain += 1
        return
    for place in range(len(clauses)):
        pair = state.pool[span_of(state, widen(clauses[place]))]
        other = widen(pair[0] ^ pair[1] ^ literal)
        if len(pair) != 2 or not _may_replace(state, other, literal):
            continue
        shared = state.literals[other].mark
        if impossible | _subsets(shared) | _subsets(~(1 << place)) == ALL_SETS:
            log_literal(state, other)
            log_witness(state, other, True)
            extend_witness(state, literal ^ 1)
            fix(state, other)
            state.status.gain += 1
            return
        if settled | ~_subsets(~shared) == ALL_SETS and _may_fold(state, literal, other):
            _log_trades(state, literal, other, impossible | ~_subsets(~shared), neighbour_count)
            _fold(state, literal, other)
            state.status.gain += 2
            return


@inline
def _subsets(members: int) -> int:
    family = 1
    for place in range(MOST_CLAUSES):
        if members >> place & 1:
            family |= family << (1 << place)
    return family


@inline
def _may_replace(state: State, other: int, literal: int) -> bool:
    return is_pure(state, other) and state.literals[other].cost <= state.literals[literal].cost


@inline
def _mark_neighbours(state: State, literal: int) -> int:
    """List the other literals of its clauses in `scratch`, each marked with the set that has it."""
    count, bit = 0, 1
    for clause in state.occurrences[list_of(state, literal)]:
        for other in state.pool[span_of(state, widen(clause))]:
            if other != literal:
                state.scratch[count] = other
                count += state.literals[other].mark == 0
                state.literals[other].mark |= bit
        bit *= 2
    return count


@inline
def _conflicts(state: State, neighbour_count: int) -> int:
    """The sets that, if critical, make some clause false."""
    family = 0
    for neighbour in state.scratch[:neighbour_count]:
        if state.literals[neighbour].count <= tuning.COVERING_MAX_OCCURRENCES:
            for clause in state.occurrences[list_of(state, widen(neighbour))]:
                falsifying = ALL_SETS
                for other in state.pool[span_of(state, widen(clause))]:
                    mark = state.literals[other].mark
                    falsifying &= ~_subsets(~mark) if mark else 0
                    if not falsifying:
                        break
                family |= falsifying
    return family


@subroutine
def _log_trades(
    state: State, literal: int, given: int, excluded: int, neighbour_count: int
) -> None:
    """How a model gives up the literal, if `given` is true or 0. A set comes before its subsets."""
    for members in range(63, -1, -1):
        if excluded >> members & 1:
            continue
        replacement = literal ^ 1
        log_literal(state, literal ^ 1)
        if given:
            log_literal(state, given ^ 1)
        for other in state.scratch[:neighbour_count]:
            shared = state.literals[other].mark & members
            if shared:
                log_literal(state, widen(other))
                if shared == members and _may_replace(state, widen(other), literal):
                    replacement = widen(other)
        log_witness(state, literal ^ 1, True)
        extend_witness(state, replacement)


@inline
def _may_fold(state: State, literal: int, other: int) -> bool:
    own, theirs = state.literals[literal], state.literals[other]
    if own.cost != theirs.cost or theirs.mark & (theirs.mark - 1):
        return False
    growth = (own.count - 1) * widen(theirs.count - 1) - (own.count + theirs.count - 1)
    size = 64 * (MOST_CLAUSES * tuning.COVERING_MAX_LITERALS + 4)
    for clause in state.occurrences[list_of(state, other)]:
        size += MOST_CLAUSES * (state.clauses[clause].length + tuning.COVERING_MAX_LITERALS)
    return growth <= tuning.FOLDING_MAX_NEW_CLAUSES and has_room(state, size)


@inline
def _fold(state: State, literal: int, other: int) -> None:
    """Only one clause has both. Either all x's other clauses hold without it, or all y's."""
    own, theirs = (
        state.occurrences[list_of(state, literal)],
        state.occurrences[list_of(state, other)],
    )
    for clause in theirs:
        state.clauses[clause].mark = 1
    for first in own:
        if state.clauses[first].mark:
            remove(state, widen(first))
    for second in theirs:
        state.clauses[second].mark = 0
    for first in own:
        if state.clauses[first].length:
            for second in theirs:
                if state.clauses[second].length:
                    add_resolvent(state, widen(first), widen(second), literal, other)
            log_clause(state, widen(first))
            log_witness(state, literal, False)
            extend_witness(state, other ^ 1)
    for start in (literal ^ 1, other):
        log_literal(state, start)
        log_witness(state, start, False)
    for clauses in (own, theirs):
        for clause in clauses:
            remove(state, widen(clause))
    state.status.constant += state.literals[literal].cost
    state.literals[literal].cost = state.literals[other].cost = 0
