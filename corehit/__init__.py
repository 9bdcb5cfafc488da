"""A MaxSAT solver with live bounds and checked answers.

The names in `__all__` are the public surface; every module below this one is internal.
"""

from typing import TYPE_CHECKING, Any

from corehit.errors import CorehitError, FormatError, OptionError, SolverError
from corehit.formula import Formula
from corehit.library import read, solve
from corehit.result import Progress, Result

if TYPE_CHECKING:
    from corehit.client import Client, Job, ServiceError

__all__ = [
    "Client",
    "CorehitError",
    "FormatError",
    "Formula",
    "Job",
    "OptionError",
    "Progress",
    "Result",
    "ServiceError",
    "SolverError",
    "read",
    "solve",
]


def __getattr__(name: str) -> Any:
    # HTTPX takes longer to import than a small problem does to solve.
    if name in ("Client", "Job", "ServiceError"):
        from corehit import client

        return getattr(client, name)
    raise AttributeError(f"module 'corehit' has no attribute {name!r}")
