"""A live solver that follows changes which are written in the user's own numbers."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

import numpy as np

from corehit.base.clauses import Assignment, Literals
from corehit.base.formula import Formula
from corehit.base.weights import MAX_WEIGHT, MAX_WEIGHT_SUM, ExactWeight
from corehit.incremental.editable import Clause, soft_places
from corehit.solving.live import LiveSolver


class LiveClauses(LiveSolver):
    def __init__(self, formula: Formula) -> None:
        super().__init__(formula)
        self._names, self._numbers = formula.names, np.arange(len(formula.names)) + 1
        """The user's variables in order, and the solver's number for each."""
        self._total_weight = int(formula.weights.sum())

    def require(self, clause: Clause) -> None:
        self.add_hard(self._translated(clause))

    def prefer(self, clause: Clause, weight: ExactWeight) -> bool:
        """False if the weight does not fit the formula's scale. Then this is of no more use."""
        scale = 10**self.formula.decimal_places
        scaled = weight * scale if isinstance(weight, int) else Fraction(weight) * scale
        if clause not in self._places:
            self._places[clause] = [self.add_soft(self._translated(clause))]
        places = self._places[clause]
        self._total_weight += int(scaled) - sum(self.weights[each] for each in places)
        if scaled != int(scaled) or scaled > MAX_WEIGHT or self._total_weight > MAX_WEIGHT_SUM:
            return False
        for place in places:
            self.set_weight(place, int(scaled) if place == places[0] else 0)
        return True

    def known(self, literals: Iterable[int]) -> list[int]:
        """In the solver's numbers, with 0 for a variable that occurs in no clause."""
        return [self._literals.get(literal, 0) for literal in literals]

    def shown(self, assignment: Assignment) -> Literals:
        return np.where(assignment.take(self._numbers), self._names, -self._names)

    @cached_property
    def _literals(self) -> dict[int, int]:
        names, numbers = (np.append(each, -each).tolist() for each in (self._names, self._numbers))
        return dict(zip(names, numbers, strict=True))

    @cached_property
    def _places(self) -> dict[Clause, list[int]]:
        return soft_places(self.formula)

    def _translated(self, clause: Clause) -> list[int]:
        literals = self._literals
        if new := sorted({abs(literal) for literal in set(clause).difference(literals)}):
            numbers = [self.new_variable() for _ in new]
            for name, number in zip(new, numbers, strict=True):
                literals[name], literals[-name] = number, -number
            names = np.concatenate([self._names, new])
            order = names.argsort(kind="stable")
            self._names, self._numbers = (
                names[order],
                np.concatenate([self._numbers, numbers])[order],
            )
        return [*map(literals.__getitem__, clause)]
