"""Jobs, as a caller sees them. Those of another team are as good as missing.

Every route reaches jobs through `Jobs`. It finds one by its id only in `_read`, and by filters only
in `page`, and both ask `Caller.sees`.
"""

import contextlib
import json
import secrets
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import zstandard
from redis import RedisError

from corehit.base.errors import CorehitError
from corehit.base.result import Progress, parse_cost
from corehit_workers.store import instances
from corehit_workers.store.attachments import Attachments
from corehit_workers.store.database import FORMAT, Database
from corehit_workers.store.errors import NoSuchJobError, refusal
from corehit_workers.store.filters import Filters
from corehit_workers.store.idempotency import digest, fingerprint
from corehit_workers.store.instances import Instance
from corehit_workers.store.queue import balance_queue
from corehit_workers.store.records import IN_PROCESS, JobRecord, JobRequest, label_fields
from corehit_workers.store.solutions import Solution
from corehit_workers.store.teams import Caller

MOST_WALKS = 20
"""For one page, each over up to 1000 jobs. More gives fewer short pages, but slower ones."""

BATCH = 200
"""Jobs that an export or a deletion takes at a time."""

_NOTHING = Attachments()


@dataclass(frozen=True)
class Jobs:
    database: Database
    caller: Caller
    max_queued: int
    are_hidden: bool = False
    """Hidden jobs answer questions about the others, and no list shows them."""

    # Reading

    def get(self, job_id: str) -> JobRecord:
        return self._read(job_id)[0]

    def solution(self, job_id: str) -> tuple[JobRecord, Solution | None]:
        job, (blob,) = self._read(job_id, ("HGET", "best", "solution"))
        return job, Solution.decode(blob) if blob else None

    def answer(self, job_id: str) -> tuple[JobRecord, bytes | None]:
        """Of a job whose task is a question, in JSON. Format 1 kept an explanation uncompressed."""
        job, ((packed, plain),) = self._read(job_id, ("HMGET", "best", "answer", "explanation"))
        return job, zstandard.decompress(packed) if packed else plain

    def moves(self, job_id: str, after: int = 0) -> tuple[JobRecord, dict[int, Progress]]:
        """How the bounds moved, by the number of each move, up to the job as it is returned."""
        job, (entries,) = self._read(job_id, ("XRANGE", "bounds", f"0-{after + 1}", "+"))
        return job, {int(name[2:]): _progress(*move[1::2]) for name, move in entries}

    def inherited(self, job_id: str) -> tuple[JobRecord, Attachments]:
        """What a job hands down to one derived from it: its changes, and what it knows by now."""
        job, (asked, best, facts) = self._read(
            job_id,
            ("LRANGE", "enclosures", 0, 0),
            ("HMGET", "best", "model", "floor"),
            ("LRANGE", "facts", 0, -1),
        )
        checkpoints = [*filter(None, best), *(facts if job.request.reusable else ())]
        return job, Attachments([], Attachments.decode(asked).changes, checkpoints)

    def changes(self, job_id: str) -> Attachments:
        _, (asked,) = self._read(job_id, ("LRANGE", "enclosures", 0, 0))
        return Attachments(changes=Attachments.decode(asked).changes)

    def page(
        self, filters: Filters, limit: int, cursor: int | None = None
    ) -> tuple[list[JobRecord], int | None]:
        """Newest first, with the cursor of the next page if there may be one."""
        if filters.team and not self.caller.sees(filters.team):
            return [], None
        given = filters.to_arguments() | {"team": filters.team or self.caller.scope}
        jobs: list[JobRecord] = []
        for _ in range(MOST_WALKS):
            found, last = self.database.run("page", **given, limit=limit - len(jobs), cursor=cursor)
            jobs += map(JobRecord, found)
            cursor = last and int(last)
            if not cursor or len(jobs) == limit:
                break
        return jobs, cursor

    def batches(self, filters: Filters, cursor: int | None = None) -> Iterator[list[JobRecord]]:
        """All the jobs that pass, newest first."""
        while True:
            jobs, cursor = self.page(filters, BATCH, cursor)
            yield jobs
            if not cursor:
                return

    def _read(self, job_id: str, *reads: tuple[object, ...]) -> tuple[JobRecord, list[Any]]:
        if job_id.isascii() and job_id.isalnum():  # With a colon it could name another key.
            record, *parts = self.database.run("read", id=job_id, reads=reads)
            job = JobRecord(record) if record != b"{}" else None
            if job and self.caller.sees(job.team) and job.is_hidden == self.are_hidden:
                return job, parts
        raise NoSuchJobError

    # Changing

    def cancel(self, job_id: str) -> JobRecord:
        return self._granted(self._run("cancel", job_id))

    def change(self, job_id: str, changes: Mapping[str, Any]) -> JobRecord:
        """Its `name`, `tags`, `priority` or `retention`."""
        fields = {name: value or 0 for name, value in changes.items()} | label_fields(changes)
        return self._granted(self._run("change", job_id, fields=fields))

    def resume(self, job_id: str, options: dict[str, Any]) -> JobRecord:
        if lack := self.database.lack_of_room():
            raise lack
        given = {"options": json.dumps(options), "time_limit": options["time_limit"]}
        return self._granted(self._run("resume", job_id, max_queued=self.max_queued, **given))

    def delete(self, job_id: str) -> None:
        self.database.run("delete", ids=[self.get(job_id).id])
        self._balance_queue()

    def delete_ended(self, filters: Filters) -> int:
        """Returns how many."""
        ids = ([job.id for job in jobs] for jobs in self.batches(filters))
        return sum(self.database.run("delete", ids=batch, only_ended=True) for batch in ids)

    def _run(self, script: str, job_id: str, **given: Any) -> Any:
        return self.database.run(script, id=self.get(job_id).id, **given)

    # Creating

    def create(
        self,
        request: JobRequest,
        instance: Instance,
        idempotency_key: str | None,
        attachments: Attachments = _NOTHING,
        sent: Instance | None = None,
    ) -> JobRecord:
        """`sent` is the file as it came, if the solver is to read another."""
        files = {"instance": instance} | ({"sent": sent} if sent else {})
        create = self._creation(self.caller.team, request, files, attachments, idempotency_key)
        lack = self.database.lack_of_room(attachments.size)
        reply = create(has_room=not lack)
        try:
            # A loop, since the last job with the same file may be deleted in between.
            while reply[0] == b"needs_files":
                if lack:
                    raise lack
                for file in files.values():
                    file.put(self.database, room=reply[1])
                reply = create(has_room=True)
            return self._granted(reply)
        except CorehitError:
            for file in files.values():
                file.drop_if_unused(self.database)
            raise

    def derive(
        self,
        parent: JobRecord,
        request: JobRequest,
        attachments: Attachments,
        idempotency_key: str | None,
        job_id: str | None = None,
    ) -> JobRecord:
        """A job on the parent's file. It is of the parent's team, also if an admin asks."""
        given = request, parent.files, attachments, idempotency_key, job_id
        create = self._creation(parent.team, *given)
        lack = self.database.lack_of_room(attachments.size)
        reply = create(has_room=not lack)
        if reply[0] == b"needs_files":
            raise lack or NoSuchJobError
        return self._granted(reply)

    def _creation(
        self,
        team: str,
        request: JobRequest,
        files: Mapping[str, instances.StoredFile],
        attachments: Attachments,
        idempotency_key: str | None,
        job_id: str | None = None,
    ) -> Callable[..., Any]:
        """The script that creates the job, which lacks only `has_room`."""
        fingerprint_of = partial(fingerprint, files["instance"].digest, request, attachments)
        fields = replace(request, submitted_by=self.caller.name).to_fields()
        fields |= instances.to_fields(files) | {"fingerprint": fingerprint_of()}
        fields |= {"format": FORMAT, "owner": team}
        fields |= {"hidden": 1} if self.are_hidden else {}
        fields |= {"fits_beside": 1} if request.task in IN_PROCESS else {}
        return partial(
            self.database.run if self.are_hidden else self.database.run_replicated,
            "create",
            *attachments.blobs,
            id=job_id or secrets.token_hex(12),
            fields=fields,
            asked_of=request.parent if self.are_hidden else None,
            files={file.digest: file.chunks for file in files.values()},
            threads=request.options.get("threads"),
            # `exact` was off by default in format 1, so the same request may have left either.
            format_1_fingerprints={fingerprint_of(exact=each): True for each in (False, True)},
            once=digest(idempotency_key) if idempotency_key else None,
            max_queued=self.max_queued,
        )

    def _granted(self, reply: list[Any]) -> JobRecord:
        if reply[0] != b"ok":
            raise refusal(reply[0].decode(), reply[1] if reply[1:] else self.max_queued)
        self._balance_queue()
        return JobRecord(reply[1])

    def _balance_queue(self) -> None:
        with contextlib.suppress(RedisError):  # The change is safe, and the next sweep does this.
            balance_queue(self.database)


def _progress(seconds: bytes, lower: bytes, upper: bytes, engine: bytes) -> Progress:
    return Progress(
        seconds=float(seconds),
        lower_bound=parse_cost(lower.decode()),
        upper_bound=parse_cost(upper.decode()) if upper else None,
        engine=engine.decode(),
    )
