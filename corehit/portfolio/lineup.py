"""Which engines take part in a solve. The first entry leads: it starts at once, and alone."""

from dataclasses import replace

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines import ENGINES
from corehit.ledger.problem import Problem
from corehit.reasoning.engine import Entry, Role, Setting

STAND_IN = Entry("oll", is_stand_in=True)
"""It can prove any optimum, with no kernel and no floating point."""


def lineup(problem: Problem, options: Options, threads: int, slot: int) -> list[Entry]:
    """Of the machines that share a solve, each `slot` after the first leads with another engine."""
    if options.engine != "hybrid":
        entries = [Entry(options.engine), *ENGINES[options.engine].companions(options)]
        return _with_stand_in(entries)
    entries = _hybrid(problem, options, threads)
    if len(entries) < 2 or slot % len(entries) == 0:
        return _with_stand_in(entries)
    lead = replace(entries.pop(slot % len(entries)), prior=1.0, start=0.0)
    first, *others = (replace(entry, prior=entry.prior / 2) for entry in entries)
    return [lead, *others, replace(first, is_stand_in=True)]


def _with_stand_in(entries: list[Entry]) -> list[Entry]:
    is_there = any(entry.engine == STAND_IN.engine for entry in entries)
    return entries if is_there else [*entries, STAND_IN]


def _hybrid(problem: Problem, options: Options, threads: int) -> list[Entry]:
    head_start = (
        tuning.HEAD_START_SECONDS + tuning.HEAD_START_SECONDS_PER_CLAUSE * problem.clause_count
    )
    setting = Setting(problem, options.focus, threads, head_start)

    def rank(entry: Entry) -> tuple[bool, bool, float]:
        is_improver = ENGINES[entry.engine].role_under(options) is Role.IMPROVES
        return entry.start > 0, is_improver, entry.start

    wanted = (engine for engine in ENGINES.values() if options.uses(engine.name))
    return sorted(filter(None, (engine.hybrid_entry(setting) for engine in wanted)), key=rank)
