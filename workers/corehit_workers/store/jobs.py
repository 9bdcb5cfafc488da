"""Jobs, as their owners see them."""

import contextlib
import hashlib
import json
import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from redis import RedisError

from corehit.base.options import Options
from corehit.base.result import Progress, parse_cost
from corehit_workers.limits import past_limit
from corehit_workers.store import instances
from corehit_workers.store.attachments import Attachments
from corehit_workers.store.database import FORMAT, Database
from corehit_workers.store.errors import (
    KeyReusedError,
    NoSuchJobError,
    QueueFullError,
    RedisFullError,
    WrongStateError,
)
from corehit_workers.store.queue import fill_queue
from corehit_workers.store.records import JobRecord, JobRequest
from corehit_workers.store.solutions import Solution

CHANGES = "corehit:changes"
"""The channel that carries the id of each job that changes."""

_NOTHING = Attachments()


@dataclass(frozen=True)
class Jobs:
    """Those of one owner. Anyone else's are as good as missing."""

    database: Database
    owner: str
    max_queued: int

    def create(
        self,
        request: JobRequest,
        instance: instances.Instance,
        idempotency_key: str | None,
        attachments: Attachments = _NOTHING,
    ) -> JobRecord:
        create = self._creation(
            request, instance.digest, instance.chunks, attachments, idempotency_key
        )
        reply = create(has_room=instances.has_room(self.database, attachments.size))
        try:
            # A loop, since the last job with the same file may be deleted in between.
            while reply[0] == b"needs_instance":
                instances.put(self.database, instance)
                reply = create(has_room=True)
            return self._queued(reply)
        except (RedisFullError, QueueFullError, KeyReusedError):
            instances.drop_if_unused(self.database, instance)
            raise

    def inherited(self, job_id: str) -> tuple[JobRecord, Attachments]:
        """What a job hands down to one derived from it: its changes, and what it knows by now."""
        key, reads = _key(job_id), self.database.redis.pipeline()
        reads.hgetall(key).lrange(f"{key}:enclosures", 0, 0).hmget(f"{key}:best", "model", "floor")
        fields, asked, best, facts = reads.lrange(f"{key}:facts", 0, -1).execute()
        job = self._owned(fields)
        checkpoints = [*filter(None, best), *(facts if job.request.reusable else ())]
        return job, Attachments([], Attachments.decode(asked).changes, checkpoints)

    def derive(
        self,
        parent: JobRecord,
        request: JobRequest,
        attachments: Attachments,
        idempotency_key: str | None,
        job_id: str | None = None,
    ) -> JobRecord:
        """A job on the parent's file."""
        create = self._creation(
            request, parent.instance, parent.chunks, attachments, idempotency_key, job_id
        )
        has_room = instances.has_room(self.database, attachments.size)
        reply = create(has_room=has_room)
        if reply[0] == b"needs_instance":
            raise NoSuchJobError if has_room else RedisFullError
        return self._queued(reply)

    def explanation(self, job_id: str) -> tuple[JobRecord, bytes | None]:
        """Of a job whose task it is to explain. The answer is in JSON."""
        reads = self.database.redis.pipeline().hgetall(_key(job_id))
        fields, answer = reads.hget(f"{_key(job_id)}:best", "explanation").execute()
        return self._owned(fields), answer

    def get(self, job_id: str) -> JobRecord:
        return self._owned(self.database.redis.hgetall(_key(job_id)))

    def solution(self, job_id: str) -> tuple[JobRecord, Solution | None]:
        reads = self.database.redis.pipeline().hgetall(_key(job_id))
        fields, blob = reads.hget(f"{_key(job_id)}:best", "solution").execute()
        return self._owned(fields), Solution.decode(blob) if blob else None

    def moves(self, job_id: str, after: int = 0) -> tuple[JobRecord, dict[int, Progress]]:
        """How the bounds moved, by the number of each move, up to the job as it is returned."""
        reads = self.database.redis.pipeline().hgetall(_key(job_id))
        fields, entries = reads.xrange(f"{_key(job_id)}:bounds", f"0-{after + 1}").execute()
        return self._owned(fields), {int(name[2:]): _progress(move) for name, move in entries}

    def page(
        self, state: str | None, name: str | None, tags: list[str], limit: int, before: int | None
    ) -> tuple[list[JobRecord], str | None]:
        """Newest first, with the `before` of the next page if there is one."""
        labels = _labels(state, name, tags)
        replies, cursor = self.database.run(
            "page", owner=self.owner, labels=labels[1:] or labels, limit=limit, before=before
        )
        return [JobRecord(reply) for reply in replies], cursor.decode() or None

    def cancel(self, job_id: str) -> JobRecord:
        return JobRecord(self._granted(self._run("cancel", job_id))[0])

    def delete(self, job_id: str) -> None:
        self._granted(self._run("delete", job_id))

    def resume(self, job_id: str, options: dict[str, Any]) -> JobRecord:
        if not instances.has_room(self.database):
            raise RedisFullError
        given = {"time_limit": options["time_limit"], "max_queued": self.max_queued}
        return self._queued(self._run("resume", job_id, options=json.dumps(options), **given))

    def _creation(
        self,
        request: JobRequest,
        instance: str,
        chunks: int,
        attachments: Attachments,
        idempotency_key: str | None,
        job_id: str | None = None,
    ) -> Callable[..., Any]:
        """The script that creates the job, which lacks only `has_room`."""
        blobs = attachments.blobs

        def fingerprint(**defaults: object) -> str:
            return _digest(repr((instance, _as_asked(request, defaults), *blobs[:1])))

        fields = request.to_fields() | {
            "fingerprint": fingerprint(),
            "format": FORMAT,
            "owner": self.owner,
            "instance": instance,
            "chunks": chunks,
            "budget": request.options["time_limit"],
            "labels": json.dumps(_labels(None, request.name, request.tags)),
        }
        return partial(
            self.database.run,
            "create",
            *blobs,
            id=job_id or secrets.token_hex(12),
            fields=fields,
            # `exact` was off by default in format 1, so the same request may have left either.
            format_1_fingerprints={fingerprint(exact=each): True for each in (False, True)},
            once=_digest(idempotency_key) if idempotency_key else None,
            max_queued=self.max_queued,
        )

    def _run(self, script: str, job_id: str, **given: Any) -> Any:
        _key(job_id)
        return self.database.run(script, id=job_id, owner=self.owner, **given)

    def _queued(self, reply: list[Any]) -> JobRecord:
        job = JobRecord(self._granted(reply)[0])
        with contextlib.suppress(RedisError):  # The job is safe, and the next sweep issues them.
            fill_queue(self.database)
        return job

    def _owned(self, fields: dict[bytes, bytes]) -> JobRecord:
        if fields.get(b"owner") != self.owner.encode():
            raise NoSuchJobError
        return JobRecord(fields)

    def _granted(self, reply: list[Any]) -> list[Any]:
        match reply[0]:
            case b"missing":
                raise NoSuchJobError
            case b"key_reused":
                raise KeyReusedError
            case b"queue_full":
                limit = f"{self.max_queued} jobs"
                raise QueueFullError(past_limit("With this job the queue", limit, "max_queued"))
            case b"open":
                raise WrongStateError("The job has not ended, so it cannot be resumed.")
            case b"proved":
                raise WrongStateError("The job's result is proved: more time cannot improve it.")
        return reply[1:]


def _key(job_id: str) -> str:
    if not (job_id.isascii() and job_id.isalnum()):  # With a colon it could name another key.
        raise NoSuchJobError
    return f"corehit:job:{job_id}"


def _labels(state: str | None, name: str | None, tags: Sequence[str]) -> list[str]:
    """The indexes that hold such a job. The first holds all."""
    named = [("state", state), ("name", name), *(("tag", tag) for tag in tags)]
    return ["", *(f"{kind}:{value}" for kind, value in named if value)]


def _as_asked(request: JobRequest, defaults: dict[str, object]) -> tuple[object, ...]:
    """Without the solver's defaults, so that a release with one more option agrees."""
    defaults = vars(Options()) | defaults
    options = sorted(item for item in request.options.items() if item not in defaults.items())
    lineage = request.reusable, request.parent
    return options, request.name, [*request.tags], request.priority, request.workers, *lineage


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _progress(move: dict[bytes, bytes]) -> Progress:
    return Progress(
        seconds=float(move[b"seconds"]),
        lower_bound=parse_cost(move[b"lower"].decode()),
        upper_bound=parse_cost(move[b"upper"].decode()) if move[b"upper"] else None,
        engine=move[b"engine"].decode(),
    )
