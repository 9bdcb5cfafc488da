"""What an engine says of itself. That is quick to import, and its search is imported on demand."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import Any

from corehit.base import tuning
from corehit.base.constraints import Matching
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
class Variant:
    """The options in which a copy of an engine differs."""

    sat_solver: str | None = None
    disable: tuple[str, ...] = ()


ORIGINAL = Variant()


@dataclass(frozen=True)
class Entry:
    """An engine's place in one solve."""

    engine: str
    prior: float = 1.0
    """How likely it is to be of use, before anything is known of its progress. It weighs its share
    of the time, and an engine of half the prior joins four times as late."""
    _: KW_ONLY
    set_up: float = 0.0
    """Seconds that it needs beyond loading the clauses, before it can show anything."""
    leads: bool = False
    """It starts at once, and alone."""
    starts_by_lp: bool = False
    """It has no need of a first solution, even if its engine otherwise starts by SAT."""
    role: Role | None = None
    """In place of its engine's."""
    is_stand_in: bool = False
    """It runs only while the first entry cannot."""
    copy: int = 0
    """Which copy of the engine it is. Each has a seed of its own."""
    variant: Variant = ORIGINAL


@dataclass(frozen=True)
class Setting:
    """What an engine chooses its place in the hybrid by."""

    problem: Problem
    focus: str

    @property
    def is_large(self) -> bool:
        return self.problem.clause_count > tuning.LARGE_CLAUSES

    @property
    def is_wide(self) -> bool:
        """Each engine on its rows takes about a hundred megabytes."""
        return self.problem.variable_count > tuning.WIDE_VARIABLES

    @property
    def has_few_entries(self) -> bool:
        """In its rows. A short search in the caller's process may then do."""
        rows = self.problem.rows, self.problem.constraints.sums
        return sum(len(each.coefficients) for each in rows) <= tuning.FEW_ENTRIES

    @property
    def has_cheap_count(self) -> bool:
        """The weights are equal, and a count of the objective is smaller than the formula. That is
        so for a makespan or a number of colours, where only the last step of a proof is needed."""
        problem = self.problem
        is_short = len(problem.objective) ** 2 <= problem.clause_count
        return is_short and problem.total_weight == len(problem.objective)

    @property
    def follows_all_different(self) -> bool:
        """Most variables follow from the values of an all-different, as the rows of tables do.
        Propagation sets those, while a flip or an LP hardly crosses them."""
        matchings = (each for each in self.problem.constraints.globals if type(each) is Matching)
        values = sum(len(variable) for each in matchings for variable in each.variables)
        return 0 < tuning.FOLLOWERS_PER_VALUE * values < self.problem.boolean_count

    @property
    def smallness(self) -> float:
        """A factor on the prior of an engine that is slow on large problems, from 1 towards 0."""
        return math.sqrt(tuning.SLOW_CLAUSES / max(tuning.SLOW_CLAUSES, self.problem.clause_count))


class Engine(ABC):
    name: str
    role: Role
    techniques: tuple[str, ...] = ()
    """The names that the option `disable` takes for it."""
    sub_solvers: tuple[str, ...] = ()
    """Engines whose searches `load` is given."""
    takes_constraints = False
    """It is right on a problem with integers, or with constraints that no clause encodes."""
    certifies = False
    """All that it concludes is justified in the ledger's log. Of others, a certified solve takes
    only the solutions."""
    starts_by_sat = True
    """Without a solution it only asks a SAT solver for one, which one engine is enough to do."""
    trial_factor = 1.0
    """On the time for which it is judged by its prior."""
    splits = False
    """It can spread its tree over several CPUs."""
    variants: tuple[Variant, ...] = ()
    """For copies of it, when there are more CPUs than engines."""
    is_random = False
    """Another seed gives another search, so any number of copies are of use."""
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

    def companions(self, problem: Problem, options: Options) -> list[Entry]:
        """The engines that run beside it when the user chooses it."""
        return []


def advance(steps: Iterator[None], ledger: Ledger, work: int) -> bool:
    """Let a search go on until it has done so much more work. False once it has ended."""
    end = ledger.work + work
    return any(ledger.work >= end for _ in steps)
