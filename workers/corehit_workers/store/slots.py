"""Jobs, as workers see them: a slot is claimed, held by a lease, and fenced by a token."""

import json
import secrets
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import zstandard

from corehit.base.result import Bounds, Progress, Proof, Result, cost_text, parse_cost
from corehit_workers.logs import about, log
from corehit_workers.store.attachments import Attachments
from corehit_workers.store.certificates import StoredCertificate
from corehit_workers.store.connection import follow_primary
from corehit_workers.store.database import Database
from corehit_workers.store.queue import balance_queue
from corehit_workers.store.records import JobRecord, Phase, StopReason

MOST_FACT_BYTES = 8 << 20
"""Of a checkpoint, compressed. More keeps more cores, and takes longer to resume from."""

Outcome = Literal["done", "exhausted", "handed_back", "outgrown", "crashed", "failed"]
"""`exhausted`: this worker has nothing more to give, but others on the job may.
`outgrown`: the job needs more memory than there is beside another."""


@dataclass(frozen=True, kw_only=True)
class News:
    bounds: Bounds
    proof: Proof
    is_infeasible: bool
    moves: list[Progress]
    model: bytes
    """Like `floor` and `facts`, a checkpoint. Empty if the store has as good a model."""
    solution: bytes
    floor: bytes
    facts: bytes
    ranks: str | None = None
    """For a model: what splits a cost by rank, in JSON."""


@dataclass(frozen=True)
class Heartbeat:
    """Reporting this renews the lease."""

    seconds: float
    stats: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    outcome: Outcome | None = None
    cause: str | None = None
    stop_reason: StopReason | None = None
    phase: Phase = "solving"
    cpu_seconds: float = 0
    """Of this attempt so far."""
    peak_memory_mb: float = 0
    answer: str | None = None
    """In JSON, from a job whose task is a question."""


class Slot:
    def __init__(self, database: Database, token: str, lease: float, claimed: list[Any]) -> None:
        self.database, self.token, self.lease = database, token, lease
        self.arguments = token, lease, claimed
        """With which another process can take it over."""
        self.number: int = claimed[0]
        self.job = JobRecord(claimed[1])
        self.most_threads: int = claimed[2]
        self.stored = Bounds()
        """Its upper bound is the cost of the store's best model, as of the last report."""
        self.takes_facts = True
        self._identity = {"id": self.job.id, "slot": self.number, "token": token}
        self._revision = self._batches = 0
        self._certificate: dict[str, Any] | None = None

    @classmethod
    def claim(
        cls, database: Database, lease: float, beside: bool = False, worker: str | None = None
    ) -> Self | None:
        """`beside` is for a busy worker, which takes only a job that may run beside its own.

        `worker` is its key in RQ, by which the follow-ups of its jobs find it.
        """
        token = secrets.token_hex(8)
        claimed = database.run("claim", token=token, lease=lease, beside=beside, worker=worker)
        return cls(database, token, lease, claimed) if claimed else None

    def report(self, heartbeat: Heartbeat | None, news: News | None) -> list[bytes] | None:
        """Returns the checkpoints that others stored, or None if the slot is no longer ours."""
        blobs = [news.model, news.solution, news.floor, news.facts] if news else []
        if heartbeat and heartbeat.answer:
            blobs.append(zstandard.compress(heartbeat.answer.encode(), 1))
        reply = self.database.run(
            "report",
            *blobs,
            **self._identity,
            **(_heartbeat_fields(heartbeat) if heartbeat else {}),
            **(_news_fields(news) if news else {}),
            lease=self.lease,
            exact=self.job.request.options.get("exact"),
            revision=self._revision,
            batches=self._batches,
            known_upper=_texts(self.stored).get("upper"),
            most_fact_bytes=MOST_FACT_BYTES,
            certificate=self._certificate,
        )
        if not reply:
            return None
        self._revision, self._batches, fact_bytes, upper, checkpoints = reply
        self.takes_facts = fact_bytes <= MOST_FACT_BYTES
        self.stored = Bounds(upper_bound=parse_cost(upper.decode()) if upper else None)
        return [checkpoint for checkpoint in checkpoints if checkpoint]

    def renew(self) -> None:
        self.database.run("renew", **self._identity, lease=self.lease)

    def put_certificate(self, field: str, chunk: bytes) -> str | None:
        """Returns the store's word for why it refused, if it did."""
        given = {"field": field, "has_room": not self.database.lack_of_room(len(chunk))}
        refusal = self.database.run("certificate", chunk, **self._identity, **given)
        return refusal.decode() if refusal else None

    def offer_certificate(self, certificate: StoredCertificate, result: Result) -> None:
        """Its chunks are stored, and it proves the result's lower bound."""
        lower = _texts(Bounds(lower_bound=result.lower_bound))["lower"]
        self._certificate = {
            "text": certificate.encode(),
            "chunks": sum(map(certificate.chunk_count, certificate.sizes)),
            "claim": "infeasible" if result.status == "infeasible" else lower,
        }

    def cancel_job(self) -> None:
        self.database.run("cancel", id=self.job.id)

    def attachments(self) -> Attachments:
        key = f"corehit:job:{self.job.id}:enclosures"
        return Attachments.decode(
            self.database.redis.lrange(key, 0, -1) if self.job.has_attachments else []
        )

    def release(self, cause: str) -> bool:
        """Give the slot up as lost. False if it had been given up already."""
        return bool(self.database.run("release", **self._identity, cause=cause))


def sweep(database: Database, lease: float) -> None:
    """The upkeep that every API and worker does each second, so that any one alive is enough."""
    follow_primary(database.redis)
    for job_id in database.run("sweep", lease=lease):
        log.warning("a worker fell silent", extra=about(job_id.decode()))
    balance_queue(database)


def _heartbeat_fields(heartbeat: Heartbeat) -> dict[str, Any]:
    warnings = json.dumps(heartbeat.warnings) if heartbeat.warnings else None
    stats = json.dumps(heartbeat.stats, default=float)  # A counter may be one of NumPy's numbers.
    texts = {"stats": stats, "warnings": warnings, "answer": None}
    return vars(heartbeat) | texts | {"has_answer": bool(heartbeat.answer)}


def _news_fields(news: News) -> dict[str, Any]:
    moves = [{"seconds": m.seconds, "engine": m.engine, **_texts(m)} for m in news.moves]
    return {
        **_texts(news.bounds),
        "proof": news.proof,
        "infeasible": news.is_infeasible,
        "moves": moves,
        "ranks": news.ranks,
    }


def _texts(bounds: Bounds) -> dict[str, str]:
    costs = {"lower": bounds.lower_bound, "upper": bounds.upper_bound}
    # The script compares text, so each value must have one spelling.
    texts = {name: cost_text(cost) for name, cost in costs.items() if cost is not None}
    return {name: t.rstrip("0").rstrip(".") if "." in t else t for name, t in texts.items()}
