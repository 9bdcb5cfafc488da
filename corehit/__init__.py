"""A MaxSAT solver with live bounds and checked answers.

The names in `__all__` are the public surface; every module below this one is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from corehit.base.errors import CorehitError, FormatError, ModelError, OptionError, SolverError
from corehit.base.formula import Formula
from corehit.base.result import Bounds, Broken, Progress, Result
from corehit.solving.solve import read, solve

if TYPE_CHECKING:
    from corehit.client import Client, Job, ServiceError
    from corehit.explanation import Culprit, Explanation, explain
    from corehit.incremental.alternatives import alternatives
    from corehit.incremental.solver import Solver
    from corehit.modelling.constraints import (
        all_different,
        all_of,
        allowed,
        any_of,
        at_least,
        at_most,
        exactly,
        forbidden,
    )
    from corehit.modelling.expressions import Constraint, Expression
    from corehit.modelling.variables import Boolean, Choice, Integer
    from corehit.solving.model import Model

__all__ = [
    "Boolean",
    "Bounds",
    "Broken",
    "Choice",
    "Client",
    "Constraint",
    "CorehitError",
    "Culprit",
    "Explanation",
    "Expression",
    "FormatError",
    "Formula",
    "Integer",
    "Job",
    "Model",
    "ModelError",
    "OptionError",
    "Progress",
    "Result",
    "ServiceError",
    "Solver",
    "SolverError",
    "all_different",
    "all_of",
    "allowed",
    "alternatives",
    "any_of",
    "at_least",
    "at_most",
    "exactly",
    "explain",
    "forbidden",
    "read",
    "solve",
]

_IMPORTED_LATE = {
    "client": "Client Job ServiceError",
    "explanation": "Culprit Explanation explain",
    "incremental.alternatives": "alternatives",
    "incremental.solver": "Solver",
    "modelling.constraints": (
        "all_different all_of allowed any_of at_least at_most exactly forbidden"
    ),
    "modelling.expressions": "Constraint Expression",
    "solving.model": "Model",
    "modelling.variables": "Boolean Choice Integer",
}
"""By module. Importing them all takes longer than a small problem does to solve."""


def __getattr__(name: str) -> Any:
    for module, names in _IMPORTED_LATE.items():
        if name in names.split():
            value = globals()[name] = getattr(importlib.import_module(f"corehit.{module}"), name)
            return value
    raise AttributeError(f"module 'corehit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
