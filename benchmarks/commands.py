"""One run of a command that speaks the MaxSAT Evaluation's protocol, timed from its start."""

import io
import math
import re
import shlex
import shutil
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

from xopen import xopen

from corehit import FormatError
from corehit.formats.evaluation import read_answer
from corehit.solving.sources import load

GRACE = 5
"""Seconds from SIGTERM, in which it may print its model, to SIGKILL."""

LOWER_BOUND = re.compile(rb"c (?:LB |Lower bound: |SCIP .* bounds: \[)(-?[\d.]+)")
"""As corehit and UWrMaxSat print it. The protocol has no line for that."""


@dataclass
class Trace:
    solver: str
    file: str
    limit: float
    costs: list[tuple[float, float]] = field(default_factory=list)
    """The time and the cost of each `o` line. They count only if the last has a checked model."""
    lower_bound: float = 0
    is_proved: bool = False
    fault: str | None = None
    proof_seconds: float | None = None

    @property
    def key(self) -> tuple[str, str, float]:
        return self.solver, self.file, self.limit

    @property
    def final_cost(self) -> float:
        cost = self.cost_at(self.limit)
        return math.inf if cost is None else cost

    def cost_at(self, seconds: float) -> float | None:
        return min((cost for moment, cost in self.costs if moment <= seconds), default=None)


def follow(command: str, path: Path, trace: Trace) -> Trace:
    """The solver gets the file uncompressed."""
    with tempfile.NamedTemporaryFile(suffix=".wcnf") as plain:
        with xopen(path, "rb", threads=0) as source:
            shutil.copyfileobj(source, plain)
        plain.flush()
        words = [word.format(file=plain.name, seconds=trace.limit) for word in shlex.split(command)]
        lines = _timed_lines(words, trace.limit)
        formula = load(plain.name)
    for seconds, line in lines:
        match line[:100].decode(errors="replace").split():
            case ["o", cost, *_]:
                trace.costs.append((round(seconds, 3), float(cost)))
            case ["c", *_] if seconds <= trace.limit and (bound := LOWER_BOUND.match(line)):
                trace.lower_bound = max(trace.lower_bound, float(bound[1]))
            case ["s", "OPTIMUM", *_] | ["s", "UNSATISFIABLE"]:
                trace.is_proved, trace.proof_seconds = seconds <= trace.limit, round(seconds, 3)
    if trace.costs:
        answer = b"".join(line for _, line in lines if line.startswith(b"v"))
        try:
            model = read_answer(io.BytesIO(answer), formula).assignment if answer else None
        except FormatError:
            model = None
        if model is None or len(formula.violated_hard(model)):
            trace.fault = "it gave no model of the hard clauses"
        elif float(formula.in_users_units(formula.cost(model))) > trace.costs[-1][1]:
            trace.fault = "its model costs more than it says"
    if trace.fault:
        trace.costs, trace.is_proved = [], False
    elif trace.is_proved and trace.costs:
        trace.lower_bound = trace.final_cost
    return trace


def _timed_lines(words: list[str], limit: float) -> list[tuple[float, bytes]]:
    start = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as solver:
        timers = (
            threading.Timer(limit, solver.terminate),
            threading.Timer(limit + GRACE, solver.kill),
        )
        for timer in timers:
            timer.start()
        lines = [(time.perf_counter() - start, line) for line in solver.stdout or ()]
        for timer in timers:
            timer.cancel()
    return lines
