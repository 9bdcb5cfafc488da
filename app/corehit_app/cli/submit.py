"""`corehit submit`: send files to a service, and wait for their results."""

import argparse
import contextlib
import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from corehit.client import Client, Job, ServiceError
from corehit.errors import OptionError
from corehit.options import Options
from corehit_app.cli.arguments import add_options, given_options
from corehit_app.cli.display import LiveBounds, describe
from corehit_app.cli.table import write_csv

POLL_INTERVAL = 0.2
JOB_OPTIONS = {
    "name": "a name for the jobs (each file's own)",
    "tags": "labels to list them by, with commas between",
    "priority": "from -100 to 100; higher starts sooner",
    "workers": "how many workers may share each job",
    "retention": "seconds for which the service keeps a job that has ended",
}
INTERRUPTED = 130


@dataclass
class _Entry:
    file: str
    job: Job | None = None
    refusal: str | None = None

    def fields(self) -> dict[str, Any]:
        refused = {"state": "failed", "error": self.refusal}
        return {"file": self.file, **(self.job.to_json() if self.job else refused)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="- is standard input")
    parser.add_argument("--url", help="the service (COREHIT_URL, or http://localhost:8000)")
    parser.add_argument("--json", action="store_true", help="print each job as a line of JSON")
    parser.add_argument("--csv", metavar="OUT", help="write a row for each file")
    for name, meaning in JOB_OPTIONS.items():
        parser.add_argument(f"--{name}", help=meaning)
    add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options = given_options(arguments)
    Options.parse(options)
    options |= {name: getattr(arguments, name) for name in JOB_OPTIONS}
    entries: list[_Entry] = []
    with Client(arguments.url) as client, contextlib.ExitStack() as stack:
        if arguments.csv:
            if any(
                Path(file).resolve() == Path(arguments.csv).resolve() for file in arguments.files
            ):
                raise OptionError(f"--csv would overwrite {arguments.csv}.")
            # Opened before the wait, in case it cannot be; written whatever happens.
            path = Path(arguments.csv)
            out = stack.enter_context(
                path.open("w", encoding="utf-8", errors="replace", newline="")
            )
            stack.callback(lambda: write_csv(out, [entry.fields() for entry in entries]))
        shown = 0
        try:
            for file in arguments.files:
                entries.append(_send(client, file, options, entries))
            for entry in entries:
                _follow(entry, is_live=len(entries) == 1 or sys.stderr.isatty())
                _show(entry, arguments)
                shown += 1
        except KeyboardInterrupt:
            for job in [entry.job for entry in entries[shown:] if entry.job]:
                job.cancel()
            for entry in entries[shown:]:
                _show(entry, arguments)
            return INTERRUPTED
    return int(any(entry.fields()["state"] == "failed" for entry in entries))


def _send(client: Client, file: str, options: dict[str, Any], earlier: list[_Entry]) -> _Entry:
    """A fault of one file does not stop the others. A full queue waits for our own jobs."""
    while True:
        try:
            return _Entry(file, client.submit(sys.stdin.buffer if file == "-" else file, **options))
        except OSError as error:
            return _Entry(file, refusal=error.strerror)
        except ServiceError as error:
            ours = (e.job for e in earlier if e.job and not e.job.has_ended)
            if error.status == 429 and file != "-" and (job := next(ours, None)):
                while not job.refresh(wait=POLL_INTERVAL).has_ended:
                    pass
            elif error.status in (413, 422):
                return _Entry(file, refusal=str(error))
            else:
                raise


def _follow(entry: _Entry, is_live: bool) -> None:
    if not (job := entry.job):
        return
    with LiveBounds() if is_live else contextlib.nullcontext() as live:
        while True:
            job.refresh(wait=POLL_INTERVAL if live else 10)
            if live:
                live.bounds = job.bounds
                live.refresh()
            if job.has_ended:
                return


def _show(entry: _Entry, arguments: argparse.Namespace) -> None:
    fields, job = entry.fields(), entry.job
    for warning in fields.get("warnings", ()):
        print(f"c warning: {entry.file}: {warning}", file=sys.stderr)
    if fields["error"]:
        print(f"corehit: {entry.file}: {fields['error']}", file=sys.stderr)
    if arguments.json:
        model = {"assignment": job.result().assignment} if job else {}
        print(json.dumps(fields | model), flush=True)
    elif job and len(arguments.files) == 1:
        print(f"c job {job.id}", job.answer(), sep="\n", end="", flush=True)
    elif job:
        outcome = fields["status"] if job.state == "done" else job.state
        print(f"{entry.file}: {outcome}  {describe(job.bounds)}  job {job.id}", flush=True)
