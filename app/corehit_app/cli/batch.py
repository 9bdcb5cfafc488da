"""Many files on one service, in a way that can be interrupted and run again.

Each file goes with an idempotency key made of its content and its options. So the service hands a
second run the jobs of the first, and there is no journal to keep here, or to lose.
"""

import contextlib
import hashlib
import itertools
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from corehit.base.errors import FormatError
from corehit.client import Client, Job, ServiceError
from corehit.client.transport import KeyReusedRefusalError

POLL_INTERVAL = 0.25
SHORTEST_RESUME = 0.01


@dataclass
class Entry:
    file: str
    job: Job | None = None
    fault: str | None = None
    """Why it has no job."""

    @property
    def state(self) -> str | None:
        """None until it is sent."""
        return self.job.state if self.job else "failed" if self.fault else None

    @property
    def has_ended(self) -> bool:
        return self.job.has_ended if self.job else self.fault is not None

    def fields(self) -> dict[str, Any]:
        jobless = {"state": self.state, "error": self.fault}
        return {"file": self.file, **(self.job.to_json() if self.job else jobless)}

    @contextlib.contextmanager
    def own_faults(self) -> Iterator[None]:
        """What is wrong with this file or its job must not stop the others."""
        try:
            yield
        except (OSError, FormatError, ServiceError) as error:
            if isinstance(error, ServiceError) and error.status not in self._own_statuses:
                raise
            self.job, self.fault = None, getattr(error, "strerror", None) or str(error)

    @property
    def _own_statuses(self) -> tuple[int, ...]:
        # With no job to be missing, a 404 is a wrong URL.
        return (404, 413, 422) if self.job else (413, 422)


class Batch:
    def __init__(
        self, client: Client, files: list[str], options: dict[str, Any], reuses_jobs: bool
    ) -> None:
        self.entries = [Entry(file) for file in files]
        self._client, self._options, self._reuses_jobs = client, options, reuses_jobs

    def run(self, on_step: Callable[[], None]) -> None:
        for entry in self.entries:
            while not self._send(entry):
                self._poll(POLL_INTERVAL)
                on_step()
            on_step()
        while self._open:
            self._poll(POLL_INTERVAL)
            on_step()

    def cancel(self, running_too: bool) -> None:
        self._poll(0)
        for entry, job in reversed(self._open):  # Workers take from the other end.
            if running_too or job.state == "queued":
                with entry.own_faults():
                    job.cancel()

    @property
    def _open(self) -> list[tuple[Entry, Job]]:
        return [(entry, entry.job) for entry in self.entries if entry.job and not entry.has_ended]

    def _poll(self, wait: float) -> None:
        """Jobs start in order, so there is no news behind one that is still queued."""
        for position, (entry, job) in enumerate(self._open):
            with entry.own_faults():
                if job.refresh(0 if position else wait).state == "queued":
                    return

    def _send(self, entry: Entry) -> bool:
        """False if the queue is full, and one of our own jobs will make room."""
        try:
            with entry.own_faults():
                entry.job = _reopened(self._submit(entry.file), self._options.get("time_limit"))
        except ServiceError as error:
            if error.status == 429 and self._open and _can_be_read_again(entry.file):
                return False
            raise
        return True

    def _submit(self, file: str) -> Job:
        if not (self._reuses_jobs and _can_be_read_again(file)):
            return self._client.submit(sys.stdin.buffer if file == "-" else file, **self._options)
        key, generations = _key(Path(file), self._options), itertools.count()
        while True:
            # If the service's defaults have changed since, it is another job.
            with contextlib.suppress(KeyReusedRefusalError):
                once = f"{key}-{next(generations)}"
                return self._client.submit(file, idempotency_key=once, **self._options)


def _can_be_read_again(file: str) -> bool:
    return file != "-" and Path(file).is_file()


def _key(path: Path, options: dict[str, Any]) -> str:
    with path.open("rb") as file:
        content = hashlib.file_digest(file, "sha256").hexdigest()
    return hashlib.sha256(ascii((content, path.name, sorted(options.items()))).encode()).hexdigest()


def _reopened(job: Job, time_limit: float | None) -> Job:
    """One that was cancelled goes on from its checkpoint, for what is left of `time_limit`."""
    fields = job.to_json()
    if job.state != "cancelled" or fields["status"] in ("optimal", "infeasible"):
        return job
    try:
        return job.resume(time_limit and max(time_limit - fields["seconds"], SHORTEST_RESUME))
    except ServiceError as error:
        if error.status != 409:  # Another run of this batch was quicker.
            raise
        return job.refresh()
