"""Which engines take part in a solve. The first entry leads: it starts at once, and alone."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines import ENGINES
from corehit.ledger.problem import Problem
from corehit.reasoning.engine import ORIGINAL, Entry, Setting

STAND_IN = Entry("oll", is_stand_in=True)
"""It can prove any optimum, with no kernel and no floating point."""


def lineup(problem: Problem, options: Options, threads: int, slot: int) -> list[Entry]:
    """Of the machines that share a solve, each `slot` after the first leads with another engine."""
    if options.engine != "hybrid":
        entries = [Entry(options.engine), *ENGINES[options.engine].companions(problem, options)]
        return _with_stand_in([each for each in entries if _is_able(each.engine, problem)])
    entries = _hybrid(problem, options)
    room = min(threads - len(entries), tuning.COPIES_MAX_CLAUSES // max(1, problem.clause_count))
    copies = list(islice(_copies(entries), max(0, room) if options.uses("copies") else 0))
    if len(entries) < 2 or slot % len(entries) == 0:
        return _with_stand_in(entries + copies)
    lead = replace(entries.pop(slot % len(entries)), prior=1.0)
    first, *others = (replace(entry, prior=entry.prior / 2) for entry in entries)
    return [lead, *others, *copies, replace(first, is_stand_in=True)]


def _is_able(engine: str, problem: Problem) -> bool:
    return ENGINES[engine].takes_constraints or not problem.constraints


def _with_stand_in(entries: list[Entry]) -> list[Entry]:
    is_there = any(entry.engine == STAND_IN.engine for entry in entries)
    return entries if is_there else [*entries, STAND_IN]


def _hybrid(problem: Problem, options: Options) -> list[Entry]:
    setting = Setting(problem, options.focus)
    wanted = (engine for engine in ENGINES.values() if options.uses(engine.name))
    able = (engine for engine in wanted if _is_able(engine.name, problem))
    entries = filter(None, (engine.hybrid_entry(setting) for engine in able))
    return sorted(entries, key=lambda entry: (not entry.leads, -entry.prior))


def _copies(entries: list[Entry]) -> Iterator[Entry]:
    """One of each engine in turn, for as long as any has another way to search."""
    for number in count(1):
        copies = []
        for entry in entries:
            engine = ENGINES[entry.engine]
            if number <= len(engine.variants) or engine.is_random:
                variant = next(islice(engine.variants, number - 1, None), ORIGINAL)
                copies.append(replace(entry, prior=entry.prior / 2, copy=number, variant=variant))
        if not copies:
            return
        yield from copies
