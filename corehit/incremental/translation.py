"""One solve's ledger in the terms of a changed problem (Niskanen, Berg and Järvisalo, SAT 2022).

The new problem must have all the hard constraints of the old, so each of its solutions is one of
the old. Such a solution costs at least its old cost, less the weight that was taken away. That
moves the lower bound, and the upper bound that each core assumed. The incumbent is checked afresh.
Both problems must have their formulas' own variables.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.base.formula import Formula
from corehit.ledger.completion import literals_for
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import (
    NO_BOUND,
    Core,
    Counter,
    Fact,
    LowerBound,
    Message,
    Output,
    Solution,
    is_literal,
)
from corehit.modelling.model_formula import ModelFormula


def translate_bounds_and_facts(old: Ledger, new: Ledger) -> Iterator[Message]:
    """The new ledger must take each message before it asks for the next."""
    numbers = _new_numbers(old, new)
    new_cost = _least_new_cost(old, new, numbers)
    for bound in old.lower_bounds:
        yield LowerBound(min(new_cost(bound.value), new.upper_bound), bound.exact)
    facts = old.facts[: tuning.REUSED_MAX_FACTS]
    is_same = np.array_equal(numbers, np.arange(len(numbers)))
    for fact in facts if is_same else _renumbered(facts, numbers.tolist()):
        if isinstance(fact, Core) and fact.below != NO_BOUND:
            fact = replace(fact, below=new_cost(fact.below or 0))
        yield fact


def translate_incumbent(old: Ledger, new: Ledger) -> list[Solution]:
    """The old solution if it still is one. If not, it is left in the new ledger as a hint."""
    if old.incumbent is None:
        return []
    before, after, values = old.formula, new.formula, old.incumbent.assignment
    moved = _moved_names(before, after)
    model = np.zeros(after.variable_count + 1, np.bool_)
    model[moved] = values[1 : len(before.names) + 1]
    helpers = values[len(before.names) + 1 : before.variable_count + 1][: after.helper_count]
    model[len(after.names) + 1 :][: len(helpers)] = helpers
    if solution := new.solution_from(model, old.incumbent.integers):
        return [solution]
    literals = np.where(model[moved], moved, -moved)[moved > 0].tolist()
    integers = dict(enumerate(before.integer_values(values, old.incumbent.integers)))
    if _still_holds(old, after) and (solution := new.solution_with(literals, integers)):
        return [solution]
    new.hint = new.hint or literals + literals_for(after, integers)
    return []


def _still_holds(old: Ledger, after: Formula) -> bool:
    """Whether a changed model takes the old values, so that only its helpers need new ones."""
    before, best = old.formula, old.incumbent
    if not (isinstance(before, ModelFormula) and isinstance(after, ModelFormula) and best):
        return False
    statement, values = after._statement, before.values(best.assignment, best.integers)
    is_changed = statement is not before._statement and len(values) == len(statement.variables)
    return is_changed and statement.first_broken(values) is None


def _least_new_cost(old: Ledger, new: Ledger, numbers: Indices) -> Callable[[int], int]:
    """Of a solution whose old cost is at least so much."""
    before, after, old_unit, unit = old.problem, new.problem, old.original.unit, new.original.unit
    weights = dict(zip(after.objective.tolist(), after.weights.tolist(), strict=True))
    literals = np.sign(before.objective) * numbers[np.abs(before.objective)]
    taken_away = sum(
        max(0, old_unit * weight - unit * weights.get(literal, 0))
        for literal, weight in zip(literals.tolist(), before.weights.tolist(), strict=True)
    )
    return lambda cost: (
        NO_BOUND  # No solution costs so much.
        if cost > before.total_weight
        else max(0, -((taken_away - old_unit * cost) // unit))
    )


def _moved_names(old: Formula, new: Formula) -> Indices:
    """The new number of each of the user's variables. 0 for one that was only ever assumed."""
    return np.where(np.isin(old.names, new.names), np.searchsorted(new.names, old.names) + 1, 0)


def _new_numbers(old_ledger: Ledger, new_ledger: Ledger) -> Indices:
    """For each old variable, the new one that means the same, or 0."""
    before, after = old_ledger.formula, new_ledger.formula
    old, new = old_ledger.problem, new_ledger.problem
    numbers = np.zeros(old.variable_count + 1, np.int64)
    numbers[1 : len(before.names) + 1] = _moved_names(before, after)
    # Helpers in soft clauses keep their places among the helpers. Those of rows do not.
    helpers = np.abs(before.soft.literals[np.abs(before.soft.literals) > len(before.names)])
    numbers[helpers] = helpers - len(before.names) + len(after.names)
    literals = np.sign(old.soft.literals) * numbers[np.abs(old.soft.literals)]
    if np.array_equal(literals, new.soft.literals) and np.array_equal(
        old.soft.starts, new.soft.starts
    ):
        numbers[old.blocking] = new.blocking
    else:
        blocking = dict(zip(map(tuple, new.soft), new.blocking.tolist(), strict=True))
        moved = replace(old.soft, literals=literals.astype(np.int32))
        numbers[old.blocking] = [blocking.get(tuple(clause), 0) for clause in moved]
    return numbers


def _renumbered(facts: list[Fact], numbers: list[int]) -> Iterator[Fact]:
    """Those whose terms all have a counterpart."""
    counters: dict[int, int] = {}

    def translate(term: int) -> int:
        if is_literal(term):
            new = numbers[abs(term)]
        else:
            counter, at_least = Output.of(term)
            new = Output(counters[counter], at_least).term if counter in counters else 0
        return new if term > 0 else -new

    for fact in facts:
        terms = tuple(sorted(map(translate, fact.terms if isinstance(fact, Core) else fact.inputs)))
        if 0 in terms:
            continue
        if isinstance(fact, Core):
            yield Core(terms, fact.count, fact.below)
        else:
            counters[fact.key] = Counter(terms).key
            yield Counter(terms)
