"""Which engines take part in a solve, and what cheap features of the formula say of each."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from corehit.base.options import Options
from corehit.ledger.problem import Problem
from corehit.portfolio.resources import default_threads
from corehit.warmup import seconds_to_load

HEAD_START, HEAD_START_PER_CLAUSE = 0.04, 1.5e-6
"""Seconds for which the first engine runs alone, so that an easy formula pays for no other."""

LP_SET_UP_PER_LITERAL = 2e-5
"""Seconds for each objective literal, to build a relaxation and solve it roughly."""
MIP_SET_UP_PER_CLAUSE = 5e-5
"""Seconds in which HiGHS presolves, and shows no bound. A single core cannot spare them."""
CORES_SET_UP_PER_CLAUSE = 2e-5
"""Seconds for `oll` among the improvers: a round of cores is slow, but can give the best model."""

LARGEST_MIP = 600_000
LARGEST_BNB = 1_000_000
"""Clauses."""

QUICK = 30_000
"""Clauses past which `mip` and `bnb` join ever later, since their time grows faster than that."""
SMALL = 1000
"""Branch and bound looks at every objective literal in a node, so it does best with at most so
many of those, or of variables."""


class Role(Enum):
    BOUNDS = auto()
    """It raises a lower bound of its own, which shows how close it is."""
    REFUTES = auto()
    """It searches for a cheaper solution until none is left."""
    IMPROVES = auto()
    """It finds models."""


ROLES = {
    **dict.fromkeys(("oll", "ihs", "mip"), Role.BOUNDS),
    "bnb": Role.REFUTES,
    **dict.fromkeys(("local", "lns", "lsu"), Role.IMPROVES),
}


@dataclass(frozen=True)
class Entry:
    engine: str
    promise: float = 1.0
    """How likely it is to be of use, before anything is known of its progress."""
    start: float = 0.0
    """Seconds after the first model."""
    set_up: float = 0.0
    """Seconds that it needs beyond loading the clauses, before it can show anything."""
    is_stand_in: bool = False
    """It runs only while the first entry cannot."""
    splits: bool = False
    """It can spread its tree over several cores."""

    @property
    def role(self) -> Role:
        return ROLES[self.engine]

    @property
    def starts_by_sat(self) -> bool:
        """Without a model it only asks a SAT solver for one, which one engine is enough to do."""
        return self.engine not in ("local", "bnb")


def lineup(problem: Problem, options: Options, seat: int) -> list[Entry]:
    entries = _shared(problem, options, seat) if options.engine == "hybrid" else _single(options)
    splitters = ("ihs", "bnb") if options.uses("splitting") else ()
    return [replace(entry, splits=entry.engine in splitters) for entry in entries]


def _shared(problem: Problem, options: Options, seat: int) -> list[Entry]:
    """Of the machines that share a solve, each `seat` after the first leads with another engine."""
    entries = [entry for entry in _hybrid(problem, options) if entry.engine not in options.disable]
    if len(entries) < 2 or seat % len(entries) == 0:
        return [*entries, Entry("oll", is_stand_in=True)]
    lead = replace(entries.pop(seat % len(entries)), promise=1.0, start=0.0)
    first, *others = (replace(entry, promise=entry.promise / 2) for entry in entries)
    return [lead, *others, replace(first, is_stand_in=True)]


def _single(options: Options) -> list[Entry]:
    stand_in = Entry("oll", is_stand_in=True)
    match options.engine:
        case "oll":
            return [Entry("oll")]
        case "bnb":  # It prunes by the upper bound, and is slow to find one.
            return [Entry("bnb"), Entry("local", 0.5), stand_in]
        case engine:
            return [Entry(engine), stand_in]


def _hybrid(problem: Problem, options: Options) -> list[Entry]:
    clauses = problem.clause_count
    delay = HEAD_START + HEAD_START_PER_CLAUSE * clauses
    loading = seconds_to_load() / 2  # A solve that would soon end anyway should not pay for Numba.
    if options.focus == "solution":
        return [
            Entry("lns"),
            Entry("local", start=delay / 2),
            Entry("lsu", 0.5, 2 * delay),
            Entry("oll", 1.0, 2 * delay, CORES_SET_UP_PER_CLAUSE * clauses),
            Entry("ihs", 0.02, 4 * delay),
        ]
    is_small = min(len(problem.objective), problem.formula.variable_count) <= SMALL
    is_linear = problem.is_nearly_linear
    lp_set_up = LP_SET_UP_PER_LITERAL * len(problem.objective)
    slowness = max(1, clauses / QUICK)
    entries = [
        Entry("oll"),
        Entry("ihs", 1.0 if is_linear else 0.4, delay if is_linear else 3 * delay, lp_set_up),
        Entry("local", 0.5, loading + delay),
    ]
    if clauses <= LARGEST_BNB:
        promise, start = (0.8, 2 * delay) if is_small else (0.15, 12 * slowness * delay)
        entries.append(Entry("bnb", promise, loading + start))
    if clauses <= LARGEST_MIP:
        promise, start = (0.25, 12 * delay) if is_linear else (0.6, 6 * delay)
        has_spare_cores = (options.threads or default_threads()) > 1
        set_up = MIP_SET_UP_PER_CLAUSE * min(clauses, QUICK) if has_spare_cores else 0
        entries.append(Entry("mip", promise, slowness * start, set_up))
    if options.focus == "balanced":
        entries += [Entry("lns", 0.5, 10 * delay), Entry("lsu", 0.3, 25 * delay)]
    return entries
