"""A job as it is asked for, and as it stands."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal, Self

from corehit.base.job_options import JobOptions
from corehit.base.options import ReadOptions
from corehit.base.ranks import RankScale, split_by_rank
from corehit.base.result import ALWAYS_COUNTED, Bounds, Result, Status, parse_cost
from corehit_workers.limits import SizeLimits
from corehit_workers.store import instances
from corehit_workers.store.certificates import NO_CERTIFICATE, CertificateState, StoredCertificate
from corehit_workers.store.database import FORMAT, check_format

State = Literal["queued", "running", "done", "cancelled", "failed"]
Phase = Literal["waiting", "held_back", "reading", "solving"]
Task = Literal["solve", "explain", "consequences", "repairs", "alternatives", "tradeoffs"]
IN_PROCESS = ("explain", "consequences")
"""The tasks that start no engine, and so may run beside a worker's own job."""
StopReason = Literal[
    "optimal",
    "infeasible",
    "gap",
    "target",
    "time_limit",
    "work_limit",
    "stall_limit",
    "memory_limit",
    "exhausted",
    "cancelled",
    "bad_input",
    "workers_lost",
    "error",
]

_OWN_FIELDS = ("options", "name", "tags", "priority", "workers", "retention", "reusable")
"""The members of a request that the scripts read or change. The rest are its `details`."""


@dataclass(frozen=True, kw_only=True)
class JobRequest(JobOptions):
    options: dict[str, Any]
    """The solver's, parsed, and always with a `time_limit`."""
    limits: SizeLimits
    warnings: Sequence[str] = ()
    parent: str | None = None
    submitted_by: str | None = None
    floor: str = "0"
    """Its lower bound until a worker has one. Only a sum to minimise makes it negative."""
    task: Task = "solve"
    question: dict[str, Any] = field(default_factory=dict)
    """The arguments of a task other than solving."""
    file_format: int = FORMAT
    """The store's format when the file was sent, which settles how the file is read."""
    has_lines: bool = True
    """False if the stored file was made from JSON clause lists: its lines are not the user's."""

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(
            round_weights=self.options.get("round_weights"),
            ignore_header=self.options.get("ignore_header", False),
            hard_cnf=self.options.get("hard_cnf", False),
            as_format_1=self.file_format == 1,
        )

    def to_fields(self) -> dict[str, Any]:
        details = {name: value for name, value in asdict(self).items() if name not in _OWN_FIELDS}
        callback_url = details.pop("callback_url")
        return {
            **label_fields({"name": self.name, "tags": self.tags}),
            **({"callback_url": callback_url} if callback_url else {}),
            "options": json.dumps(self.options),
            "priority": self.priority,
            "workers": self.workers,
            "retention": self.retention or 0,
            "reusable": int(self.reusable),
            "details": json.dumps(details, default=str),
            "lower": self.floor,
            "budget": self.options["time_limit"],
        }

    @classmethod
    def from_fields(cls, fields: Mapping[str, str]) -> Self:
        details = json.loads(fields["details"])
        return cls(
            **details | {"limits": SizeLimits(**details["limits"])},
            name=fields["name"] or None,
            tags=json.loads(fields["tags"]),
            callback_url=fields.get("callback_url"),
            options=json.loads(fields["options"]),
            priority=int(fields["priority"]),
            workers=int(fields["workers"]),
            retention=float(fields["retention"]) or None,
            reusable=fields.get("reusable") == "1",
        )


def label_fields(labels: Mapping[str, Any]) -> dict[str, Any]:
    """For a `name` and for `tags`, whichever are there."""
    fields = {"tags": json.dumps([*labels["tags"]])} if "tags" in labels else {}
    if "name" in labels:
        fields |= {"name": labels["name"] or "", "folded_name": (labels["name"] or "").casefold()}
    return fields


class JobRecord:
    def __init__(self, text: bytes) -> None:
        """From the scripts' `record`."""
        self._fields = fields = json.loads(text)
        check_format(int(fields["format"]))
        self.id: str = fields["id"]
        self.team: str = fields["owner"]
        self.state: State = fields["state"]
        self.error: str | None = fields.get("error")
        self.request = JobRequest.from_fields(fields)
        self.files = instances.from_fields(fields)
        """The `instance` that the solver reads, and what was `sent` if that differs."""
        self.is_hidden, self.has_attachments = "hidden" in fields, "enclosed" in fields
        self.phase: Phase | None = None if self.has_ended else fields.get("phase")
        self.queue_position: int | None = fields.get("position")
        self.callback_state: str | None = fields.get("callback")
        self.last_event = int(fields.get("moves", 0))
        self.cpu_seconds, self.peak_memory_mb = (
            round(float(fields[name]), 3) if name in fields else None
            for name in ("cpu_seconds", "peak_memory_mb")
        )
        self.attempts = int(fields.get("attempts", 0))
        self.active_workers = int(fields.get("active", 0))
        self.seconds = float(fields.get("seconds", 0))
        """On the job's own clock, which runs while any worker has it."""
        self.seconds_left = float(fields["budget"]) - self.seconds

    @property
    def has_ended(self) -> bool:
        return self.state not in ("queued", "running")

    @property
    def stop_reason(self) -> str | None:
        """Earlier formats did not store it, but for most jobs it is plain."""
        proved = self._status if self._status in ("optimal", "infeasible") else None
        plain = {"done": proved, "cancelled": "cancelled", "failed": "error"}.get(self.state)
        return self._fields.get("stop_reason") or plain

    @property
    def stored_certificate(self) -> StoredCertificate | None:
        text = self._fields.get("certificate")
        return StoredCertificate.decode(text) if text and self.has_ended else None

    @property
    def certificate_state(self) -> CertificateState | None:
        if not self.request.certificate:
            return None
        return (
            "available" if self.stored_certificate else "missing" if self.has_ended else "pending"
        )

    def time(self, event: str) -> datetime | None:
        """When it was `created`, `started` or `finished`, or `expires`."""
        milliseconds = self._fields.get(event)
        return datetime.fromtimestamp(int(milliseconds) / 1000, UTC) if milliseconds else None

    @property
    def result(self) -> Result:
        """Without the assignment. Counters are summed over all workers that had the job."""
        stats: Counter[str] = Counter(dict.fromkeys(ALWAYS_COUNTED, 0))
        for counters in self._all("stats:"):
            stats.update(counters)
        upper = self._fields.get("upper")
        bounds = Bounds(
            lower_bound=parse_cost(self._fields["lower"]),
            upper_bound=parse_cost(upper) if upper else None,
        )
        scales, places = json.loads(self._fields.get("ranks", "[null, 0]"))
        return Result(
            status=self._status,
            **vars(bounds),
            ranks=scales and split_by_rank(bounds, [RankScale(*each) for each in scales], places),
            proof="floating_point" if self._fields.get("proof") == "floating_point" else "exact",
            warnings=list(dict.fromkeys([*self.request.warnings, *self._warnings])),
            stats={name: round(n, 4) for name, n in {**stats, "seconds": self.seconds}.items()},
        )

    @property
    def _warnings(self) -> list[str]:
        """Those of all its workers, with one cause if the job as a whole has no certificate."""
        warnings = [line for lines in self._all("warnings:") for line in lines]
        causes = [line for line in warnings if line.startswith(NO_CERTIFICATE)]
        others = [line for line in warnings if line not in causes]
        if self.certificate_state != "missing":
            return others
        cause = {
            "cancelled": "the job was cancelled.",
            "failed": "the job failed.",
        }.get(self.state, "the lower bound is from an earlier attempt or another worker.")
        return [*others, causes[0] if causes else NO_CERTIFICATE + cause]

    @property
    def _status(self) -> Status:
        if "upper" in self._fields:
            return "optimal" if self._fields["upper"] == self._fields["lower"] else "feasible"
        return "infeasible" if "infeasible" in self._fields else "unknown"

    def _all(self, prefix: str) -> list[Any]:
        names = sorted(name for name in self._fields if name.startswith(prefix))
        return [json.loads(self._fields[name]) for name in names]
