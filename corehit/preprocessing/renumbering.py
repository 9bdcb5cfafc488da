"""The map between a formula's variables and those that are left when some have been fixed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from corehit.base.clauses import Assignment, Indices, Mask


@dataclass(frozen=True, eq=False)
class Renumbering:
    is_kept: Mask
    """By the formula's variable. Those that are kept are numbered from 1, in the same order."""
    fixed: Assignment
    """The values of the others."""

    @classmethod
    def identity(cls, variable_count: int) -> Self:
        return cls(np.ones(variable_count + 1, np.bool_), np.zeros(variable_count + 1, np.bool_))

    @cached_property
    def table(self) -> Indices:
        """The new literal for each old one, or 0."""
        numbers = (np.cumsum(self.is_kept, dtype=np.int32) - 1) * self.is_kept
        return np.concatenate([numbers, -numbers[:0:-1]])

    def restore(self, assignment: Assignment) -> Assignment:
        model = self.fixed.copy()
        model[self.is_kept] = assignment[: np.count_nonzero(self.is_kept)]
        return model

    def forward(self, model: Assignment) -> Assignment:
        return model[self.is_kept]

    def project(self, literals: Indices) -> Indices:
        return self.table.take(literals[self.is_kept[np.abs(literals)]])
