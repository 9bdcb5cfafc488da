"""What one solve learned, put in the terms of a changed problem (Niskanen, Berg and Järvisalo,
SAT 2022).

The new problem must have all the hard constraints of the old. Then each of its solutions is one of
the old, so a fact that assumed no bound still holds, whatever the weights have become. The lower
bound still holds less the weight that was taken away. The model is checked afresh.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from corehit.base.clauses import Indices
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.engines import ASSUME_A_BOUND
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import (
    Core,
    Counter,
    Fact,
    LowerBound,
    Message,
    Model,
    Output,
    is_literal,
)
from corehit.ledger.problem import Problem

MOST_FACTS = 100_000
"""The first so many are kept. More saves more search, and takes longer to replay."""


def for_reuse(options: Options) -> Options:
    """Options under which every fact holds in every solution."""
    return replace(options, disable=tuple(sorted({*options.disable, *ASSUME_A_BOUND})))


@dataclass(frozen=True)
class Lesson:
    problem: Problem
    model: Model | None
    bounds: list[LowerBound]
    facts: list[Fact]

    @classmethod
    def of(cls, ledger: Ledger) -> Self:
        """Its engines must have run `for_reuse`."""
        return cls(ledger.problem, ledger.model, ledger.lower_bounds, ledger.facts[:MOST_FACTS])

    def teach(self, ledger: Ledger, is_exact: bool) -> Iterator[Message]:
        """Messages for the new ledger, which must take each before it asks for the next."""
        yield from self.model_for(ledger)
        numbers = _new_numbers(self.problem, ledger.problem)
        for bound in self.bounds:
            if bound.exact or not is_exact:
                value = self._bound_for(ledger.problem, numbers, bound.value)
                yield LowerBound(min(value, ledger.upper_bound), bound.exact)
        is_same = np.array_equal(numbers, np.arange(len(numbers)))
        yield from self.facts if is_same else _translated(self.facts, numbers.tolist())

    def model_for(self, ledger: Ledger) -> list[Model]:
        """The old model if it still is one. If not, it is left in the ledger as a hint."""
        if self.model is None:
            return []
        old, problem = self.problem.formula, ledger.problem
        new, values = problem.formula, self.model.solution
        moved = _moved_names(old, new)
        assignment = np.zeros(new.variable_count + 1, np.bool_)
        assignment[moved] = values[1 : len(old.names) + 1]
        helpers = values[len(old.names) + 1 : old.variable_count + 1][: new.helper_count]
        assignment[len(new.names) + 1 :][: len(helpers)] = helpers
        if len(new.violated_hard(assignment)):
            hint = np.where(assignment[moved], moved, -moved)[moved > 0]
            ledger.hint = ledger.hint or hint.tolist()
            return []
        assignment[0] = False
        solution = problem.complete(assignment)
        return [Model(solution, problem.cost(solution))]

    def _bound_for(self, new: Problem, numbers: Indices, bound: int) -> int:
        old = self.problem
        if bound > old.total_weight:  # The hard clauses conflict, and always will.
            return new.total_weight + 1
        weights = dict(zip(new.objective.tolist(), new.weights.tolist(), strict=True))
        literals = np.sign(old.objective) * numbers[np.abs(old.objective)]
        taken_away = sum(
            max(0, old.unit * weight - new.unit * weights.get(literal, 0))
            for literal, weight in zip(literals.tolist(), old.weights.tolist(), strict=True)
        )
        return -((taken_away - old.unit * bound) // new.unit)


def _moved_names(old: Formula, new: Formula) -> Indices:
    """The new number of each of the user's variables. 0 for one that was only ever assumed."""
    return np.where(np.isin(old.names, new.names), np.searchsorted(new.names, old.names) + 1, 0)


def _new_numbers(old: Problem, new: Problem) -> Indices:
    """For each old variable, the new one that means the same, or 0."""
    before, after = old.formula, new.formula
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


def _translated(facts: list[Fact], numbers: list[int]) -> Iterator[Fact]:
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
            yield Core(terms, fact.count)
        else:
            counters[fact.key] = Counter(terms).key
            yield Counter(terms)
