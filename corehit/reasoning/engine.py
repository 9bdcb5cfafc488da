"""What an engine says of itself. That is quick to import, and its search is imported on demand."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from corehit.base import tuning
from corehit.base.options import Options
from corehit.jit.kernels import Kernel
from corehit.ledger.ledger import Ledger
from corehit.ledger.problem import Problem

Search = Callable[[Ledger, Options], Iterator[None]]
"""It yields wherever it may be paused, and ends when the ledger is closed or it can do no more."""

ENGINES: dict[str, Engine] = {}
"""By name. Defining a subclass adds it."""


class Role(Enum):
    BOUNDS = auto()
    """It raises a lower bound of its own, which shows how close it is."""
    REFUTES = auto()
    """It searches for a cheaper solution until none is left."""
    IMPROVES = auto()
    """It finds solutions."""


@dataclass(frozen=True)
class Entry:
    """An engine's place in one solve."""

    engine: str
    prior: float = 1.0
    """How likely it is to be of use, before anything is known of its progress."""
    start: float = 0.0
    """Seconds after the first solution."""
    set_up: float = 0.0
    """Seconds that it needs beyond loading the clauses, before it can show anything."""
    wait: float = math.inf
    """Seconds after which `start` is counted even if no solution has come."""
    is_stand_in: bool = False
    """It runs only while the first entry cannot."""


@dataclass(frozen=True)
class Setting:
    """What an engine chooses its place in the hybrid by."""

    problem: Problem
    focus: str
    threads: int
    head_start: float
    """Seconds for which the first engine runs alone. The others start at multiples of it."""

    @property
    def is_large(self) -> bool:
        return self.problem.clause_count > tuning.LARGE_CLAUSES


class Engine(ABC):
    name: str
    role: Role
    techniques: tuple[str, ...] = ()
    """The names that the option `disable` takes for it."""
    sub_solvers: tuple[str, ...] = ()
    """Engines whose searches `load` is given."""
    starts_by_sat = True
    """Without a solution it only asks a SAT solver for one, which one engine is enough to do."""
    trial_factor = 1.0
    """On the time for which it is judged by its prior."""
    splits = False
    """It can spread its tree over several CPUs."""
    starts_in_process = False
    """Its steps are short and it loads nothing, so a small solve tries it before any fork."""

    def __init_subclass__(cls) -> None:
        ENGINES[cls.name] = cls()

    @abstractmethod
    def load(self, *sub_solvers: Search) -> Search:
        """Import the search, and compile its kernels or load them from the cache."""

    def kernels(self) -> tuple[Kernel[..., Any], ...]:
        return ()

    def role_under(self, options: Options) -> Role:
        return self.role

    def hybrid_entry(self, setting: Setting) -> Entry | None:
        """None keeps it out of the hybrid."""
        return None

    def companions(self, options: Options) -> list[Entry]:
        """The engines that run beside it when the user chooses it."""
        return []


def advance(steps: Iterator[None], ledger: Ledger, work: int) -> bool:
    """Let a search go on until it has done so much more work. False once it has ended."""
    end = ledger.work + work
    return any(ledger.work >= end for _ in steps)
