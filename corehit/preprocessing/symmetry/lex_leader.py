"""Lex-leader constraints (Crawford, Ginsberg, Luks and Roy, KR 1996).

Read a model as a binary number, with the variables in one fixed order. A symmetry takes a model to
another of the same cost, so the greatest optimum is one that no symmetry makes greater. Only such
models are kept.
"""

from dataclasses import dataclass

import numpy as np

from corehit.base.clauses import Assignment, Clauses, Indices
from corehit.preprocessing.symmetry.detection import Permutation


@dataclass(frozen=True, eq=False)
class LexLeader:
    """Its helper variables follow the formula's: for each symmetry, one for each compared place."""

    variable_count: int
    symmetries: list[Permutation]
    compared: list[Indices]
    """For each symmetry, the first variables in the order that it moves."""

    @property
    def helper_count(self) -> int:
        return sum(map(len, self.compared))

    def clauses(self) -> Clauses:
        """A helper is true if the model and its image agree up to its place."""
        parts, first = [], self.variable_count + 1
        for symmetry, own in zip(self.symmetries, self.compared, strict=True):
            image, agrees = symmetry[own], first + np.arange(len(own))
            first += len(own)
            for one, other in ((own, -image), (own, agrees), (-image, agrees)):
                parts.append(Clauses.from_matrix(np.column_stack([one[:1], other[:1]])))
                parts.append(
                    Clauses.from_matrix(np.column_stack([one[1:], other[1:], -agrees[:-1]]))
                )
        return Clauses.join(parts)

    def restore(self, assignment: Assignment) -> Assignment:
        return assignment[: self.variable_count + 1]

    def forward(self, model: Assignment) -> Assignment:
        """Apply symmetries for as long as one makes the model greater."""
        model, pairs = self.restore(model), list(zip(self.symmetries, self.compared, strict=True))
        is_leader = False
        while not is_leader:
            is_leader = True
            for symmetry, own in pairs:
                if model[symmetry[own]].tobytes() > model[own].tobytes():
                    model, is_leader = model[symmetry], False
        helpers = [np.logical_and.accumulate(model[own] == model[each[own]]) for each, own in pairs]
        return np.concatenate([model, *helpers])

    def project(self, literals: Indices) -> Indices:
        return literals
