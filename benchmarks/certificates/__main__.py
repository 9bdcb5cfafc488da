"""What certificates cost on a folder of WCNF files: python -m benchmarks.certificates FOLDER STEP.

- `select` finds the files that oll and ihs together prove in 10 CPU seconds.
- `time` solves those with and without a certificate, and checks it. It needs a quiet machine.
- `outside` has other people's tools check the certificates of oll and of ihs, on all the files
  that `select` has tried.

One process runs at a time. Runs are recorded as they end, and a second call does what is missing.
"""

import argparse
import json
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks import records
from benchmarks.certificates import outside, runs
from benchmarks.certificates.runs import Outcome
from benchmarks.race import find_files
from corehit.base.options import Options
from corehit.checker import propagation
from corehit.solving.options import for_certificate
from corehit.warmup import warm_up

Table = dict[str, dict[str, Outcome]]
"""Outcomes by step, then by file."""


def main() -> int:
    arguments = _parse_arguments()
    path = arguments.output / "certificates.jsonl"
    warm_up()
    propagation.warm_up()
    for step in arguments.steps:
        table = _read(path)
        tried = _selected(table) if step == "time" else [*table["select"]]
        files = find_files(arguments.folder) if step == "select" else tried
        for file in files[: arguments.first]:
            with tempfile.TemporaryDirectory() as folder:
                for outcome in STEPS[step](arguments, table, file, Path(folder, "proof")):
                    records.append(path, outcome)
                    print(outcome, file=sys.stderr)
    table = _read(path)
    print("\n".join([*_summary(table), *(faults := list(_faults(table)))]))
    return 1 if faults else 0


def _select(arguments: argparse.Namespace, done: Table, file: str, _: Path) -> Iterator[Outcome]:
    if file not in done["select"]:
        work = partial(runs.selecting, arguments.folder / file)
        yield runs.apart("select", file, 10 * runs.SELECTION_SECONDS, work)


def _time(arguments: argparse.Namespace, done: Table, file: str, proof: Path) -> Iterator[Outcome]:
    if file in done["check"]:
        return
    path, limit = arguments.folder / file, runs.CERTIFIED_SECONDS
    solving = partial(runs.solving, path, limit)
    yield (logged := runs.apart("logged", file, limit, partial(solving, certificate=str(proof))))
    if not (logged.claim and logged.size):
        yield Outcome("check", file)
        return
    uncertified = for_certificate(Options()).disable
    yield runs.apart("unlogged", file, limit, partial(solving, disable=uncertified))
    yield runs.apart("check", file, runs.CHECK_SECONDS, partial(runs.checking, path, proof))


def _outside(
    arguments: argparse.Namespace, done: Table, file: str, proof: Path
) -> Iterator[Outcome]:
    path, limit = arguments.folder / file, arguments.outside_seconds
    for engine in runs.PROVERS:
        if file in done[step := f"outside {engine}"]:
            continue
        solving = partial(runs.solving, path, arguments.solve_seconds, engine=engine)
        solved = runs.apart(step, file, limit, partial(solving, certificate=str(proof)))
        if 0 < solved.size <= arguments.outside_mb * 1e6:
            tools = arguments.veripb, arguments.grammar
            checking = partial(outside.checking, path, proof, *tools, limit)
            yield replace(runs.apart(step, file, limit, checking), size=solved.size)
        else:
            yield Outcome(step, file, fault=solved.claim and solved.fault)


STEPS = {"select": _select, "time": _time, "outside": _outside}


def _read(path: Path) -> Table:
    table: Table = defaultdict(dict)
    for line in path.read_text().splitlines() if path.exists() else []:
        outcome = Outcome(**json.loads(line))
        table[outcome.step][outcome.file] = outcome
    return table


def _selected(table: Table) -> list[str]:
    """The quickest first."""
    outcomes = sorted(table["select"].values(), key=lambda each: each.seconds)
    return [each.file for each in outcomes if each.claim and each.seconds <= runs.SELECTION_SECONDS]


def _summary(table: Table) -> Iterator[str]:
    yield f"oll and ihs together prove {len(_selected(table))} of {len(table['select'])} files."
    logged, checks = table["logged"], table["check"]
    in_time = [file for file in checks if logged[file].seconds <= runs.CERTIFIED_SECONDS]
    if files := [file for file in in_time if checks[file].claim]:
        share = len(files) / len(checks)
        yield f"Certified in 20 s and checked: {len(files)} of {len(checks)} ({share:.1%})."
        for name, step, base in ("Logging", "logged", "unlogged"), ("Checking", "check", "logged"):
            ratios = [table[step][file].seconds / table[base][file].seconds for file in files]
            yield (
                f"{name} takes {geometric_mean(ratios):.2f} times the {base} solve in the "
                f"geometric mean, and at most {max(ratios):.1f} times."
            )
        sizes = [logged[file].size / 1e6 for file in files]
        yield f"MB: median {median(sizes):.2f}, largest {max(sizes):.1f}, all {sum(sizes):.1f}."
        yield from (f"Not certified and checked: {file}" for file in checks if file not in files)
    accepted = []
    for engine in runs.PROVERS:
        if given := [each for each in table[f"outside {engine}"].values() if each.size]:
            accepted.append({each.file for each in given if each.claim and not _is_bound(each)})
            late = sum(not (each.claim or each.fault) for each in given)
            yield (
                f"Of {len(given)} certificates by {engine}, the outside tools accept "
                f"{len(accepted[-1])} of an optimum and {sum(map(_is_bound, given))} of a bound at "
                f"the limit, and run out of time on {late}."
            )
    if accepted:
        either, both = set.union(*accepted), set.intersection(*accepted)
        yield f"That is the optimum of {len(either)} files, and {len(both)} from both engines."


def _is_bound(outcome: Outcome) -> bool:
    return (outcome.claim or "").startswith(outside.AT_LEAST)


def _contradicts(outcome: Outcome, optimum: str | None) -> bool:
    if not (outcome.claim and optimum):
        return False
    if _is_bound(outcome):
        bound = int(outcome.claim.removeprefix(outside.AT_LEAST))
        return optimum != "infeasible" and bound > int(optimum)
    return outcome.claim != optimum


def _faults(table: Table) -> Iterator[str]:
    for outcome in (each for outcomes in table.values() for each in outcomes.values()):
        expected = table["select"][outcome.file].claim
        if outcome.fault or _contradicts(outcome, expected):
            cause = outcome.fault or f"{outcome.claim}, not {expected}"
            yield f"FAULT in {outcome.step} of {outcome.file}: {cause}"


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("steps", nargs="+", choices=STEPS)
    add("--first", type=int, help="only so many files: in the step time, the quickest")
    add("--veripb", type=Path, help="VeriPB 1, in an environment that also has tree-sitter")
    add("--grammar", type=Path, help="tree-sitter-veripb, compiled as a shared library")
    add("--solve-seconds", type=float, default=3, help="for each engine, in the step outside")
    add("--outside-seconds", type=float, default=120, help="for both tools on one certificate")
    add("--outside-mb", type=float, default=20, help="the largest certificate that they are given")
    add("--output", type=Path, default=Path("benchmarks/results"))
    arguments = parser.parse_args()
    if "outside" in arguments.steps and not (arguments.veripb and arguments.grammar):
        parser.error("the step outside needs --veripb and --grammar")
    return arguments


if __name__ == "__main__":
    sys.exit(main())
