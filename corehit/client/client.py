"""Submitting and finding jobs."""

import contextlib
import json
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import IO, Any, Self

from corehit.base.job_options import JOB_OPTIONS, name_of_file
from corehit.base.options import ReadOptions
from corehit.client.job import Job, job_path, warm_start_text
from corehit.client.transport import Transport
from corehit.formats.json_writer import write_model
from corehit.formats.writer import write_wcnf
from corehit.solving.options import parse_options
from corehit.solving.sources import Source, load, parse, statement_in

DEFAULT_URL = "http://localhost:8000"


class Client:
    """The defaults are the variables COREHIT_URL and COREHIT_API_KEY."""

    def __init__(self, url: str | None = None, *, api_key: str | None = None) -> None:
        self._transport = Transport(
            url or os.environ.get("COREHIT_URL") or DEFAULT_URL,
            api_key or os.environ.get("COREHIT_API_KEY"),
        )

    def submit(self, source: Source, *, idempotency_key: str | None = None, **options: Any) -> Job:
        """Queue whatever `corehit.solve` takes, with its options and those of `JobOptions`."""
        warm_start = warm_start_text(options.pop("warm_start", None))
        query = {name: options.pop(name, None) for name in JOB_OPTIONS}
        parsed = parse_options(options)
        query |= {name: getattr(parsed, name) for name in _given(options)}
        if query["name"] is None and isinstance(source, str | os.PathLike):
            query["name"] = name_of_file(Path(source).name)
        # With a key, sending again after a broken connection cannot make a second job.
        headers = {"Idempotency-Key": (idempotency_key or secrets.token_hex(16)).encode()}
        with _as_file(source, parsed.reading) as body:
            form = {"files": {"file": ("-", body)}, "data": {"warm_start": warm_start}}
            content: dict[str, Any] = form if warm_start else {"body": body}  # No URL holds one.
            fields = self._transport.json(
                "POST", "/v1/jobs", params=_given(query), headers=headers, **content
            )
        return Job(self._transport, fields)

    def job(self, job_id: str) -> Job:
        return Job(self._transport, self._transport.json("GET", job_path(job_id)))

    def jobs(self, **filters: Any) -> Iterator[Job]:
        """Newest first. The filters are those of `GET /v1/jobs`; a time may be a `datetime`."""
        query = _filters(filters)
        while True:
            page = self._transport.json("GET", "/v1/jobs", params=query)
            yield from (Job(self._transport, fields) for fields in page["jobs"])
            if page["next"] is None:
                return
            query["cursor"] = page["next"]

    def export(self, **filters: Any) -> str:
        """The jobs that pass the filters, as CSV."""
        query = _filters(filters) | {"format": "csv"}
        return self._transport.call("GET", "/v1/jobs", params=query).text

    def delete_jobs(self, **filters: Any) -> int:
        """Delete the ended jobs that pass the filters. Returns how many."""
        # An empty one must arrive to be refused: left out, it would delete too much.
        query = {name: value or "" for name, value in (filters | _filters(filters)).items()}
        return int(self._transport.json("DELETE", "/v1/jobs", params=query)["deleted"])

    def usage(self) -> dict[str, dict[str, Any]]:
        """By team."""
        return {each["team"]: each for each in self._transport.json("GET", "/v1/usage")["teams"]}

    def close(self) -> None:
        self._transport.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _given(query: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in query.items() if value is not None}


def _filters(given: Mapping[str, Any]) -> dict[str, Any]:
    """A `datetime` without a zone is in local time, as everywhere in Python."""
    return {
        name: value.astimezone().isoformat() if isinstance(value, datetime) else value
        for name, value in _given(given).items()
    }


@contextlib.contextmanager
def _as_file(source: Source, reading: ReadOptions) -> Iterator[IO[bytes]]:
    """One that can be read again from its start, which a pipe cannot."""
    with contextlib.ExitStack() as stack:
        other: Any = source
        if isinstance(source, str | os.PathLike):
            other = stack.enter_context(Path(source).open("rb"))
            if Path(source).is_file():
                yield other
                return
        copy = stack.enter_context(tempfile.TemporaryFile())
        if reading.hard_cnf and hasattr(source, "nv"):
            source = parse(source, reading)
        if statement := statement_in(source):
            copy.write(json.dumps(write_model(statement)).encode())
        elif hasattr(other, "read") and isinstance(other.read(0), bytes):
            shutil.copyfileobj(other, copy)
        else:
            copy.writelines(write_wcnf(load(source, reading)))
        copy.flush()
        yield copy
