"""The lower bound that known cores give under new weights, by arithmetic alone.

It rewrites the objective as core-guided search does, but encodes nothing: a counter's output is
only a name for "so many of these are true". After a small change this often meets the cost of the
old model, and then no engine has to start.
"""

from collections import defaultdict
from itertools import groupby

from corehit.ledger.messages import Core, Counter, Fact, Output, in_replay_order, is_literal
from corehit.ledger.problem import Problem


def core_bound(problem: Problem, facts: list[Fact]) -> int:
    objective = _Objective(problem)
    for core in in_replay_order(facts):
        objective.take(core)
    return objective.paid


class _Objective:
    """Every solution costs at least `paid` and the weights of its true terms."""

    def __init__(self, problem: Problem) -> None:
        self.paid = 0
        self._weights = defaultdict(
            int, zip(problem.objective.tolist(), problem.weights.tolist(), strict=True)
        )

    def take(self, core: Core) -> None:
        terms, count = core.terms, core.count
        if len(terms) == 1:
            self._fix(terms[0])
        elif all(map(self._weights.get, terms)) and len(set(terms)) == len(terms):
            if count > 1 and count == len(terms) - 1:
                self._take_all_but_one(terms)
            else:
                self._take_count(terms, count)

    def _fix(self, term: int) -> None:
        self.paid += self._weights.pop(term, 0)
        if term > 0 and not is_literal(term):
            counter, at_least = Output.of(term)
            self.paid += sum(
                self._weights.pop(Output(counter, n).term, 0) for n in range(1, at_least)
            )

    def _take_count(self, terms: tuple[int, ...], count: int) -> None:
        weight, counter = min(map(self._weights.__getitem__, terms)), Counter(terms).key
        self.paid += count * weight
        for term in terms:
            self._weights[term] -= weight
        for at_least in range(count + 1, len(terms) + 1):
            self._weights[Output(counter, at_least).term] += weight

    def _take_all_but_one(self, terms: tuple[int, ...]) -> None:
        """The heaviest weight is saved at best. A lighter one saves less, level by level."""
        weights = {term: self._weights.pop(term) for term in terms}
        self.paid += sum(weights.values()) - max(weights.values())
        ordered = sorted(terms, key=weights.__getitem__, reverse=True)
        levels = [(weight, tuple(equal)) for weight, equal in groupby(ordered, weights.__getitem__)]
        above: tuple[int, ...] = ()
        for (weight, equal), (lighter, _) in zip(levels, [*levels[1:], (0, ())], strict=True):
            above += equal
            above = above if len(above) == 1 else (Output(Counter(above).key, len(above)).term,)
            self._weights[above[0]] += weight - lighter
