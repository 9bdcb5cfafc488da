"""How good the answer is at each moment: python -m benchmarks.anytime FOLDER.

The score is the MaxSAT Evaluation's, (1 + best known cost) / (1 + cost), and 0 without a model.
Each solver runs once on each file, to the last of the moments, and is read off at all of them. Runs
are recorded as they end, and a second call does only what is missing.
"""

import argparse
import contextlib
import json
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

import corehit
from benchmarks import records, report
from benchmarks.lanes import corehit_options, forked, open_lanes
from benchmarks.peers import ANYTIME_PEERS
from benchmarks.race import find_files
from corehit.base.formula import Formula
from corehit.solving.sources import load
from corehit.warmup import warm_up

GRACE = 0.3


@dataclass
class Trace:
    solver: str
    file: str
    limit: float
    cores: int
    costs: list[tuple[float, float]] = field(default_factory=list)
    """The time and the cost of each checked model."""
    lower_bound: float = 0

    def cost_at(self, seconds: float) -> float | None:
        return min((cost for moment, cost in self.costs if moment <= seconds), default=None)

    @property
    def gap(self) -> float:
        cost = self.cost_at(self.limit)
        return 1.0 if cost is None else max(0, cost - self.lower_bound) / (cost or 1)


def score(trace: Trace, best: float, seconds: float) -> float:
    cost = trace.cost_at(seconds)
    return 0.0 if cost is None else (1 + best) / (1 + cost)


def follow(folder: Path, trace: Trace) -> Trace:
    """Run the solver in a child, which is killed at the limit. A peer's models are costed after."""
    events, deadline = [], time.perf_counter() + trace.limit + GRACE
    with (
        forked(partial(_solve, folder / trace.file, trace)) as receiver,
        contextlib.suppress(EOFError, OSError),
    ):
        while receiver.poll(max(0, deadline - time.perf_counter())):
            events.append(receiver.recv())
    formula = load(folder / trace.file)
    for seconds, kind, value in (event for event in events if event[0] <= trace.limit):
        if kind == "fault":
            raise RuntimeError(f"{trace.solver} on {trace.file}: {value}")
        if kind == "bound":
            trace.lower_bound = max(trace.lower_bound, value)
        elif (cost := _cost(formula, value) if kind == "model" else value) is not None:
            trace.costs.append((round(seconds, 3), float(cost)))
    return trace


def _cost(formula: Formula, packed: np.ndarray) -> corehit.base.formula.Cost | None:
    values = np.unpackbits(packed)[: formula.variable_count + 1].astype(np.bool_)
    is_model = not len(formula.violated_hard(values))
    return formula.in_users_units(formula.cost(values)) if is_model else None


def _solve(path: Path, trace: Trace, sender: Connection) -> None:
    start = time.perf_counter()

    def tell(kind: str, value: object) -> None:
        sender.send((time.perf_counter() - start, kind, value))

    def on_progress(progress: corehit.Progress) -> None:
        tell("bound", float(progress.lower_bound))
        tell("cost", progress.upper_bound)

    if trace.solver in ANYTIME_PEERS:
        formula = load(path)
        _peers[trace.solver](
            formula,
            trace.cores,
            lambda values: tell("model", np.packbits(np.concatenate([[False], values]))),
            lambda bound: tell("bound", bound / 10**formula.decimal_places),
        )
    else:
        options = {"time_limit": trace.limit, "threads": trace.cores}
        try:
            corehit.solve(path, on_progress=on_progress, **options, **corehit_options(trace.solver))
        except corehit.CorehitError as error:
            tell("fault", str(error))


_peers: dict[str, Callable[..., object]] = {}


def _prepare(solver: str) -> None:
    if solver in ANYTIME_PEERS:
        _peers[solver] = ANYTIME_PEERS[solver]()
    else:
        warm_up()


def _run(lanes: ProcessPoolExecutor, folder: Path, traces: list[Trace], path: Path) -> None:
    with lanes:
        for trace in lanes.map(follow, [folder] * len(traces), traces):
            records.append(path, trace)


def _read(path: Path) -> dict[tuple[str, str, float, int], Trace]:
    lines = path.read_text().splitlines() if path.exists() else []
    traces = (Trace(**json.loads(line)) for line in lines)
    return {(trace.solver, trace.file, trace.limit, trace.cores): trace for trace in traces}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="with known costs in index.tsv, if there are any")
    add("--solvers", nargs="+", default=["corehit", "corehit:focus=solution", *ANYTIME_PEERS])
    add("--moments", nargs="+", type=float, default=[1, 10, 60], help="in seconds")
    add("--cores", type=int, default=1, help="cores for each run")
    add("--lanes", type=int, default=1, help="runs at a time, each pinned to its own cores")
    add("--rerun", action="store_true", help="run corehit again, and keep the peers' runs")
    add("--output", type=Path, default=Path("benchmarks/results"))
    arguments = parser.parse_args()
    folder, setting = arguments.folder, (max(arguments.moments), arguments.cores)
    files, path = find_files(folder), arguments.output / "traces.jsonl"
    for solver in arguments.solvers:
        done = {} if arguments.rerun and solver not in ANYTIME_PEERS else _read(path)
        traces = [Trace(solver, f, *setting) for f in files if (solver, f, *setting) not in done]
        _run(open_lanes(arguments.lanes, arguments.cores, _prepare, solver), folder, traces, path)

    recorded, index = _read(path), report.read_index(folder)
    best = {}
    for file in files:  # Runs of any length, and on any number of cores, count here.
        found = [cost for t in recorded.values() if t.file == file for _, cost in t.costs]
        known = index.get(file, {}).get("cost", "-")
        best[file] = min(found + ([] if known == "-" else [float(known)]), default=0)
    rows: list[list[object]] = []
    for solver in arguments.solvers:
        traces = [recorded[solver, file, *setting] for file in files]
        columns = [[score(t, best[t.file], moment) for t in traces] for moment in arguments.moments]
        means = map(statistics.mean, [*columns, [trace.gap for trace in traces]])
        rows.append([solver, *(f"{mean:.3f}" for mean in means)])
    moments = [f"Score at {moment:g} s" for moment in arguments.moments]
    print(report.markdown(["Solver", *moments, "Final gap"], rows))


if __name__ == "__main__":
    main()
