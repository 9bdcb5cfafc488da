"""Finished runs, one JSON line each, so that a race can stop at any time and go on later."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from benchmarks.lanes import Run

Table = dict[str, dict[str, Run]]
"""Runs by solver, then by file."""


def append(path: Path, run: Any) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        file.write(json.dumps(asdict(run)) + "\n")


def read(path: Path, limit: float, cores: int) -> Table:
    """The latest run of each solver on each file, under those conditions."""
    table: Table = {}
    for line in path.read_text().splitlines() if path.exists() else []:
        run = Run(**json.loads(line))
        if (run.limit, run.cores) == (limit, cores):
            table.setdefault(run.solver, {})[run.file] = run
    return table
