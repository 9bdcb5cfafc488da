"""Reading clauses as rules, sorted by their heads."""

from corehit.base.clauses import Indices, Literals
from corehit.jit.subroutines import inline, subroutine, widen
from corehit.preprocessing.recovery.state import State


@inline
def by_variable(clause: Literals) -> tuple[int, int, int]:
    """The literals of a rule from the lowest variable up. All 0 if the clause is no rule."""
    if not 2 <= len(clause) <= 3:
        return 0, 0, 0
    low, middle, high = clause[0] * (len(clause) - 2), widen(clause[-2]), widen(clause[-1])
    if abs(low) > abs(middle):
        low, middle = middle, low
    if abs(middle) > abs(high):
        middle, high = high, middle
    if abs(low) > abs(middle):
        low, middle = middle, low
    return (low, middle, high) if abs(low) < abs(middle) < abs(high) else (0, 0, 0)


@subroutine
def index_rules(state: State, literals: Literals, starts: Indices) -> None:
    table = state.literals
    for number in range(len(starts) - 1):
        clause = literals[starts[number] : starts[number + 1]]
        head = by_variable(clause)[2]
        table[head].rule_count += 1
        for literal in clause:
            table[-literal].is_false |= len(clause) == 1
            table[-literal].uses += literal != head and len(clause) > 1
    end = table[0].rule_count = 0
    for place in range(len(table)):
        end += table[place].rule_count
        table[place].first_rule = end
    for number in range(len(starts) - 2, -1, -1):
        low, middle, head = by_variable(literals[starts[number] : starts[number + 1]])
        if head:
            table[head].first_rule -= 1
            rule = state.rules[table[head].first_rule]
            rule.low, rule.high, rule.clause = -low, -middle, number
