"""Which engines take part in a solve, and what cheap features of the formula say of each."""

from dataclasses import dataclass, replace

from corehit.engines.ihs.seeding import is_seeded_whole
from corehit.options import Options
from corehit.problem import Problem

HEAD_START, HEAD_START_PER_CLAUSE = 0.1, 4e-6
"""Seconds for which the first engine runs alone, so that an easy formula pays for no other."""

LARGEST_MIP = 600_000
"""Clauses."""

IHS, MIP, LOCAL, CADICAL = 0.7, 0.7, 0.3, 0.7
"""The promise of each, where OLL on Glucose has 1."""


@dataclass(frozen=True)
class Entry:
    engine: str
    promise: float = 1.0
    """How likely it is to win, before anything is known of its progress."""
    start: float = 0.0
    """Seconds into the search."""
    has_own_bound: bool = False
    """Its lower bound owes little to the others, so that it shows how close the engine is."""
    sat_solver: str | None = None
    is_stand_in: bool = False
    """It runs only while the first entry cannot."""


def lineup(problem: Problem, options: Options, seat: int) -> list[Entry]:
    """Of the machines that share a solve, each `seat` after the first leads with another engine."""
    if options.engine != "hybrid":
        return _single(options.engine)
    entries = _hybrid(problem, options)
    if seat % len(entries) == 0:
        return entries
    lead = replace(entries.pop(seat % len(entries)), promise=1.0, start=0.0)
    first, *others = (replace(entry, promise=entry.promise / 2) for entry in entries)
    return [lead, *others, replace(first, is_stand_in=True)]


def _single(engine: str) -> list[Entry]:
    entries = [Entry(engine)]
    if engine == "bnb":  # It prunes by the upper bound, and is slow to find one.
        entries.append(Entry("local", LOCAL))
    if engine != "oll":
        entries.append(Entry("oll", is_stand_in=True))
    return entries


def _hybrid(problem: Problem, options: Options) -> list[Entry]:
    clauses = len(problem.hard) + len(problem.soft)
    delay = HEAD_START + HEAD_START_PER_CLAUSE * clauses
    entries = [
        Entry("oll", has_own_bound=True),
        Entry("ihs", IHS, delay),
        Entry("local", LOCAL, 2 * delay),
    ]
    if clauses <= LARGEST_MIP and not is_seeded_whole(problem):  # Or ihs has the same rows.
        entries.append(Entry("mip", MIP, 4 * delay, has_own_bound=True))
    if problem.formula.variable_count <= 1024:
        entries.append(Entry("bnb", 0.7, 3 * delay))
    else:
        entries.append(Entry("bnb", 0.4, 12 * delay))
    if options.sat_solver is None:
        entries.append(Entry("oll", CADICAL, 16 * delay, has_own_bound=True, sat_solver="cadical"))
    return entries
