"""Steps of preprocessing, and their maps as one.

A step gives a formula with the same optimum. Its map takes each model of that formula back to one
of the same cost, and each model of the step's input forward to one that costs no more.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from corehit.base.clauses import Assignment, Indices
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.jit.kernels import Kernel
from corehit.ledger.original import VariableMap


@dataclass(frozen=True)
class Chain:
    """Maps in the order of their steps. With none, every variable keeps its number and value."""

    maps: tuple[VariableMap, ...] = ()

    def restore(self, assignment: Assignment) -> Assignment:
        for each in reversed(self.maps):
            assignment = each.restore(assignment)
        return assignment

    def forward(self, model: Assignment) -> Assignment:
        for each in self.maps:
            model = each.forward(model)
        return model

    def project(self, literals: Indices) -> Indices:
        for each in self.maps:
            literals = each.project(literals)
        return literals


@dataclass(frozen=True)
class Reduction:
    formula: Formula
    """A cost that every model has is the weight of an empty soft clause."""
    variables: VariableMap = field(default_factory=Chain)
    stats: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Step:
    apply: Callable[[Formula, Options], Reduction | None]
    """None if it has nothing to change. The same arguments must always give the same formula."""
    suits: Callable[[Formula], bool] = lambda _: True
    kernels: tuple[Kernel[..., Any], ...] = ()
    warm_up: Callable[[], None] = lambda: None
    """Compiles the kernels, or loads them from the cache."""
