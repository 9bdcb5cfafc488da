"""`corehit submit`: send files to a service, and wait for their results."""

import argparse
import contextlib
import json
import signal
import sys
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from corehit.base.job_options import JOB_OPTIONS
from corehit.client import Client
from corehit.solving.options import parse_options
from corehit_app.cli import INTERRUPTED
from corehit_app.cli.arguments import add_options, given_options
from corehit_app.cli.batch import Batch, Entry
from corehit_app.cli.display import LiveBounds, ProgressBar, describe
from corehit_app.cli.folders import files_of, is_folder
from corehit_app.cli.submit_proofs import Proofs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", nargs="+", help="or a folder of them; - is standard input")
    add("--url", help="the service (COREHIT_URL, or http://localhost:8000)")
    add("--json", action="store_true", help="print each job as a line of JSON")
    add("--csv", metavar="OUT", help="write a row for each file")
    add("--certificate", metavar="OUT", help="save the proof here; for many files, in this folder")
    add_options(parser, {n: o for n, o in JOB_OPTIONS.items() if n != "certificate"}, "job options")
    add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options, files = _options(arguments), files_of(arguments.files)
    is_lone = len(arguments.files) == 1 and not is_folder(arguments.files[0])
    proofs = Proofs(arguments.certificate, files, is_lone)
    show = partial(_show, as_json=arguments.json, is_lone=is_lone, proofs=proofs)
    with Client(arguments.url) as client, contextlib.ExitStack() as stack:
        batch = Batch(client, files, options, reuses_jobs=not is_lone or bool(arguments.csv))
        if arguments.csv:
            from corehit_app.cli.table import writing_table  # Slow to import.

            stack.enter_context(writing_table(Path(arguments.csv), batch.entries))
        handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, handler)
        try:
            (_follow_one if is_lone else _follow_many)(batch, show)
        except KeyboardInterrupt:
            # Stopping a batch's running jobs would waste what their checkpoints leave out.
            batch.cancel(running_too=is_lone)
            if is_lone:
                show(batch.entries[0])
            else:
                print("c interrupted: run the same command again to go on", file=sys.stderr)
            return INTERRUPTED
    return int(proofs.has_failed or any(entry.state == "failed" for entry in batch.entries))


def _options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, and parsed, so that 60 and 60.0 make the same job."""
    given = given_options(arguments)
    parsed = parse_options(given)
    options = {name: getattr(parsed, name) for name in given}
    options |= {name: getattr(arguments, name) for name in JOB_OPTIONS}
    options["tags"] = arguments.tags and ",".join(arguments.tags)
    options["certificate"] = None if arguments.certificate is None else True
    return {name: value for name, value in options.items() if value is not None}


def _follow_one(batch: Batch, show: Callable[[Entry], None]) -> None:
    (entry,) = batch.entries

    def on_step() -> None:
        if entry.job:
            live.bounds = entry.job.bounds
            live.refresh()

    with LiveBounds() as live:
        batch.run(on_step)
    show(entry)


def _follow_many(batch: Batch, show: Callable[[Entry], None]) -> None:
    """Results come in the order of the files."""
    unshown = deque(batch.entries)

    def on_step() -> None:
        while unshown and unshown[0].has_ended:
            bar.clear()
            show(unshown.popleft())
        bar.refresh()

    with ProgressBar(lambda: (entry.state for entry in batch.entries)) as bar:
        batch.run(on_step)


def _show(entry: Entry, as_json: bool, is_lone: bool, proofs: Proofs) -> None:
    model, answer = {}, ""
    with entry.own_faults():
        if entry.job and as_json:
            result = entry.job.result()
            model = {"assignment": result.assignment, **result.names_to_json()}
        elif entry.job and is_lone:
            answer = entry.job.answer()
    fields, job = entry.fields(), entry.job
    file = entry.file if entry.file.isprintable() else ascii(entry.file)
    for warning in fields.get("warnings", ()):
        print(f"c warning: {file}: {warning}", file=sys.stderr)
    if fields["error"]:
        print(f"corehit: {file}: {fields['error']}", file=sys.stderr)
    if as_json:
        print(json.dumps(fields | model), flush=True)
    elif job and is_lone:
        print(f"c job {job.id}", answer, sep="\n", end="", flush=True)
    elif job:
        outcome = fields["status"] if job.state == "done" else job.state
        bounds = "" if outcome == "infeasible" else f"  {describe(job.bounds)}"
        print(f"{file}: {outcome}{bounds}  job {job.id}", flush=True)
    if job:
        proofs.save(job)
