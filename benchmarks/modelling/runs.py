"""One solver on one public problem, in a process of its own. Building the model is not timed."""

import contextlib
import resource
import time
import traceback
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from pathlib import Path

import psutil

import corehit
from benchmarks.lanes import corehit_options, forked
from benchmarks.modelling.families import FAMILIES
from corehit.portfolio.resources import MEGABYTE, private_memory
from corehit.warmup import warm_up

BUILDING_SECONDS = 120
MEMORY_POLL_SECONDS = 0.5


@dataclass(frozen=True)
class Run:
    solver: str
    """With its options: `corehit:engine=lcg`, or `cp-sat:linearization_level=2`."""
    file: str
    limit: float
    cost: float | None = None
    lower_bound: float | None = None
    is_proved: bool = False
    seconds: float = 0.0
    first_solution: float | None = None
    megabytes: int = 0
    """At the peak, in all its processes together."""
    engines: dict[str, float] = field(default_factory=dict)
    """The seconds that each had."""
    fault: str | None = None

    @property
    def key(self) -> tuple[str, str, float]:
        return self.solver, self.file, self.limit

    @property
    def is_ours(self) -> bool:
        return self.solver.startswith("corehit")


def prepare(solver: str) -> None:
    if solver.startswith("corehit"):
        warm_up()


def carry_out(folder: Path, run: Run) -> Run:
    deadline, peak = time.monotonic() + run.limit + BUILDING_SECONDS, 0
    with forked(partial(_answer, folder / run.file, run)) as receiver:
        while not receiver.poll(MEMORY_POLL_SECONDS):
            if time.monotonic() > deadline:
                return replace(run, fault="it never ended")
            peak = max(peak, _memory_of_children())
        try:
            run = receiver.recv()
        except EOFError:
            return replace(run, fault="it crashed")
    return replace(run, megabytes=max(run.megabytes, peak // MEGABYTE))


def _memory_of_children() -> int:
    with contextlib.suppress(psutil.Error, ValueError):
        solver, *engines = psutil.Process().children(recursive=True)
        return solver.memory_info().rss + sum(private_memory(each.pid) for each in engines)
    return 0


def _answer(path, run, sender):
    try:
        instance = FAMILIES[path.parent.name](path.read_text())
        run = (_corehit if run.is_ours else _cp_sat)(instance, run)
    except Exception:
        run = replace(run, fault=traceback.format_exc(limit=-2))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    sender.send(replace(run, megabytes=peak))


def _corehit(instance, run):
    variables, moments = instance.state(model := corehit.Model()), []

    def note(progress):
        if progress.upper_bound is not None:
            moments.append(time.perf_counter() - start)

    options, start = corehit_options(run.solver), time.perf_counter()
    result = corehit.solve(model, time_limit=run.limit, threads=1, on_progress=note, **options)
    engines = {
        name.removeprefix("seconds_"): round(seconds, 1)
        for name, seconds in result.stats.items()
        if name.startswith("seconds_")
    }
    crash = next((warning for warning in result.warnings if " engine " in warning), None)
    run = replace(run, seconds=time.perf_counter() - start, engines=engines, fault=crash)
    values = result.values and [result.values[variable.name] for variable in variables]
    assert result.status != "infeasible"
    return _checked(instance, run, values, result.upper_bound, result.lower_bound, moments)


def _cp_sat(instance, run):
    from ortools.sat.python import cp_model

    class Notes(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            moments.append(time.perf_counter() - start)

    variables, moments = instance.state_for_cp_sat(model := cp_model.CpModel()), []
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, run.limit
    for name, value in (setting.split("=") for setting in run.solver.split(":")[1:]):
        setattr(solver.parameters, name, int(value))
    start = time.perf_counter()
    solver.solve(model, Notes())
    run = replace(run, seconds=time.perf_counter() - start)
    values = moments and [*map(solver.value, variables)]
    cost = moments and round(solver.objective_value) * instance.unit
    bound = round(solver.best_objective_bound) * instance.unit
    return _checked(instance, run, values, cost, bound, moments)


def _checked(instance, run, values, cost, lower_bound, moments):
    run = replace(run, seconds=round(run.seconds, 2), lower_bound=float(lower_bound))
    if not values:
        return run
    # A slack or a makespan may be larger than it need be, until the search has ended.
    assert Decimal(lower_bound) <= instance.cost(values) <= cost
    first = round(moments[0], 2)
    return replace(run, cost=float(cost), is_proved=lower_bound == cost, first_solution=first)
