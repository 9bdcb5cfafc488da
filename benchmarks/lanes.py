"""Timed runs. A lane is a process that is pinned to its cores, and forks once for each file."""

import contextlib
import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

import corehit
from benchmarks.peers import PEERS, NoProofError
from corehit.base.formula import Formula
from corehit.base.result import cost_text
from corehit.solving.options import parse_options, unknown_techniques
from corehit.solving.sources import load
from corehit.warmup import load_reader, warm_up

GRACE = 1.5
"""Seconds past the limit in which corehit may still hand in its bounds, to have them checked."""


@dataclass(frozen=True)
class Run:
    solver: str
    """A peer's name, or corehit with its options: `corehit:engine=ihs:disable=seeding`."""
    file: str
    limit: float
    cores: int
    status: str = "unknown"
    """A result's status; `crashed`, if only in one engine; or `wrong` for a model that fails."""
    seconds: float = 0.0
    cost: str | None = None
    lower_bound: str | None = None

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible") and self.seconds <= self.limit


Entrant = Callable[[Formula, Run, float], corehit.Result]
_entrant: Entrant


def run_all(folder: Path, runs: list[Run], lane_count: int) -> Iterator[Run]:
    """Carry out runs of one solver."""
    if not runs:
        return
    with open_lanes(lane_count, runs[0].cores, _prepare, runs[0].solver) as lanes:
        for future in as_completed([lanes.submit(run_one, folder, run) for run in runs]):
            yield future.result()


def open_lanes(
    count: int, width: int, prepare: Callable[[str], None], solver: str
) -> ProcessPoolExecutor:
    """Each has its own cores, and has loaded the solver, so that imports stay off the clock."""
    cores = sorted(os.sched_getaffinity(0))
    if count * width > len(cores):
        raise SystemExit(f"{count} lanes of {width} cores need more than {len(cores)} cores")
    context = multiprocessing.get_context("fork")
    places = context.SimpleQueue()
    for lane in range(count):
        places.put(cores[lane * width : (lane + 1) * width])

    def open_lane() -> None:
        os.sched_setaffinity(0, places.get())
        prepare(solver)
        load_reader()

    return ProcessPoolExecutor(count, context, open_lane)


def corehit_options(solver: str) -> dict[str, str]:
    options = dict(setting.split("=") for setting in solver.split(":")[1:])
    if warnings := unknown_techniques(parse_options(options)):  # A slip would pass for an ablation.
        raise SystemExit(warnings[0])
    return options


def _prepare(solver: str) -> None:
    global _entrant
    _entrant = _peer(solver) if solver in PEERS else _corehit(solver)


def _peer(name: str) -> Entrant:
    solve = PEERS[name]()

    def entrant(formula: Formula, run: Run, seconds_left: float) -> corehit.Result:
        try:
            true_variables = solve(formula, run.cores)
        except NoProofError:
            return corehit.Result()
        if true_variables is None:
            return corehit.Result(status="infeasible")
        values = np.isin(np.arange(formula.variable_count + 1), true_variables)
        return corehit.Result(
            status="optimal", assignment=formula.in_users_literals(values).tolist()
        )

    return entrant


def _corehit(solver: str) -> Entrant:
    options = corehit_options(solver)
    warm_up()
    return lambda formula, run, seconds_left: corehit.solve(
        formula, time_limit=max(seconds_left, 1e-3), threads=run.cores, **options
    )


@contextlib.contextmanager
def forked(work: Callable[[Connection], None]) -> Iterator[Connection]:
    """What the work sends from a silent child, which is killed on leaving."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    if (child := os.fork()) == 0:
        try:
            nowhere = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, 1)
            os.dup2(nowhere, 2)
            work(sender)
        finally:
            os._exit(0)
    sender.close()
    try:
        yield receiver
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def run_one(folder: Path, run: Run) -> Run:
    with forked(partial(_answer, folder / run.file, run)) as receiver:
        if not receiver.poll(run.limit + (0.05 if run.solver in PEERS else GRACE)):
            return replace(run, seconds=run.limit)
        try:
            seconds, result = receiver.recv()
        except EOFError:
            return replace(run, status="crashed", seconds=run.limit)
    return _checked(load(folder / run.file), replace(run, seconds=round(seconds, 4)), result)


def _answer(path: Path, run: Run, sender: Connection) -> None:
    start = time.perf_counter()
    formula = load(path)
    result = _entrant(formula, run, run.limit - (time.perf_counter() - start))
    sender.send((time.perf_counter() - start, result))


def _checked(formula: Formula, run: Run, result: corehit.Result) -> Run:
    run = replace(run, status=result.status, lower_bound=cost_text(result.lower_bound))
    if any(" engine " in warning for warning in result.warnings):
        return replace(run, status="crashed")
    if result.assignment is None:
        return run
    values = np.array([0, *result.assignment]) > 0
    cost = formula.in_users_units(formula.cost(values))
    if len(formula.violated_hard(values)) or result.upper_bound not in (None, cost):
        return replace(run, status="wrong")
    return replace(run, cost=cost_text(cost))
