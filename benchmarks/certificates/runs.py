"""One solve or one check, each in a fork of a process that has loaded everything."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

import corehit
from benchmarks.lanes import forked
from corehit import checker
from corehit.base.result import cost_text
from corehit.engines import ENGINES

PROVERS = "oll", "ihs"
SELECTION_SECONDS, CERTIFIED_SECONDS, CHECK_SECONDS = 10, 20, 200
GRACE = 20
"""Seconds past a limit after which a process is killed."""


@dataclass(frozen=True)
class Outcome:
    step: str
    file: str
    claim: str | None = None
    """The optimum, or `infeasible`. None if that was not reached."""
    seconds: float = 0
    size: int = 0
    fault: str | None = None


def selecting(path: Path) -> dict[str, Any]:
    """By CPU seconds, so that it needs no quiet machine."""
    start, others = _cpu_seconds(), [name for name in ENGINES if name not in PROVERS]
    next_look = 0.0

    def is_spent() -> bool:
        nonlocal next_look
        if time.monotonic() < next_look:
            return False
        next_look = time.monotonic() + 0.25
        return _cpu_seconds() - start > SELECTION_SECONDS

    result = corehit.solve(path, threads=1, disable=others, should_stop=is_spent)
    return {"claim": _claim(result), "seconds": _cpu_seconds() - start}


def solving(path: Path, limit: float, **options: Any) -> dict[str, Any]:
    start = time.perf_counter()
    result = corehit.solve(path, threads=1, time_limit=limit, **options)
    seconds, size = time.perf_counter() - start, int(result.stats.get("certificate_bytes", 0))
    fault = " ".join(result.warnings) if "certificate" in options and not size else None
    return {"claim": _claim(result), "seconds": seconds, "size": size, "fault": fault}


def checking(path: Path, certificate: Path) -> dict[str, Any]:
    """As the solve does, it starts from the file on disk."""
    start = time.perf_counter()
    formula = checker.parse_formula(checker.lines_of(path))
    lower, upper = checker.check_proof(formula, checker.lines_of(certificate))
    claim = str(lower).replace("inf", "infeasible") if lower == upper else None
    return {"claim": claim, "seconds": time.perf_counter() - start}


def apart(step: str, file: str, limit: float, work: Callable[[], dict[str, Any]]) -> Outcome:
    def answer() -> Outcome:
        try:
            return Outcome(step, file, **work())
        except Exception as error:
            return Outcome(step, file, fault=repr(error))

    with forked(lambda sender: sender.send(answer())) as receiver:
        if not receiver.poll(limit + GRACE):
            return Outcome(step, file, seconds=limit)
        try:
            return receiver.recv()
        except EOFError:
            return Outcome(step, file, fault="the process died")


def _claim(result: corehit.Result) -> str | None:
    claims = {"optimal": cost_text(result.lower_bound), "infeasible": "infeasible"}
    return claims.get(result.status)


def _cpu_seconds() -> float:
    own, total = psutil.Process(), 0.0
    for process in [own, *own.children(recursive=True)]:
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total
