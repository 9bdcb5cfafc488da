"""A job as it is asked for, and as it stands."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any, Literal, Self

from corehit.base.job_options import JobOptions
from corehit.base.options import ReadOptions
from corehit.base.result import ALWAYS_COUNTED, Result, Status, parse_cost
from corehit_workers.limits import SizeLimits
from corehit_workers.store.database import FORMAT, check_format

State = Literal["queued", "running", "done", "cancelled", "failed"]

FORMAT_1_RETENTION = 604_800


@dataclass(frozen=True, kw_only=True)
class JobRequest(JobOptions):
    options: dict[str, Any]
    """The solver's, parsed, and always with a `time_limit`."""
    limits: SizeLimits
    warnings: Sequence[str] = ()
    parent: str | None = None
    floor: str = "0"
    """Its lower bound until a worker has one. Only a sum to minimise makes it negative."""
    task: Literal["solve", "explain"] = "solve"
    file_format: int = FORMAT
    """The store's format when the file was sent, which settles how the file is read."""
    has_lines: bool = True
    """False if the stored file was made from JSON clause lists: its lines are not the user's."""

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(
            round_weights=self.options.get("round_weights"),
            ignore_header=self.options.get("ignore_header", False),
            as_format_1=self.file_format == 1,
        )

    def to_fields(self) -> dict[str, Any]:
        """The scripts read all but `details`."""
        fields = {
            "options": json.dumps(self.options),
            "priority": self.priority,
            "workers": self.workers,
            "retention": self.retention or 0,
            "reusable": int(self.reusable),
        }
        details = {name: value for name, value in asdict(self).items() if name not in fields}
        return fields | {"details": json.dumps(details), "lower": self.floor}

    @classmethod
    def from_fields(cls, fields: Mapping[str, str]) -> Self:
        details = {"file_format": 1} | json.loads(fields["details"])
        options, retention = json.loads(fields["options"]), float(fields["retention"]) or None
        if fields["format"] == "1":  # It stored the defaults of its time as if they were chosen.
            options["exact"] = True
            retention = None if retention == FORMAT_1_RETENTION else retention
        return cls(
            **details | {"limits": SizeLimits(**details["limits"])},
            options=options,
            priority=int(fields["priority"]),
            workers=int(fields["workers"]),
            retention=retention,
            reusable=fields.get("reusable") == "1",
        )


class JobRecord:
    def __init__(self, reply: Mapping[bytes, bytes] | list[bytes]) -> None:
        """From a job's hash, which a script gives as a flat list."""
        if isinstance(reply, list):
            reply = dict(zip(reply[::2], reply[1::2], strict=True))
        self._fields = fields = {name.decode(): value.decode() for name, value in reply.items()}
        check_format(int(fields["format"]))
        self.id, self.owner, self.state = fields["id"], fields["owner"], fields["state"]
        self.error = fields.get("error")
        self.request = JobRequest.from_fields(fields)
        self.instance, self.chunks = fields["instance"], int(fields["chunks"])
        if not self.request.retention:
            fields.pop("expires", None)
        self.has_attachments = "enclosed" in fields
        self.attempts = int(fields.get("attempts", 0))
        self.active_workers = int(fields.get("active", 0))
        self.seconds = float(fields.get("seconds", 0))
        """On the job's own clock, which runs while any worker has it."""
        self.seconds_left = float(fields["budget"]) - self.seconds

    @property
    def has_ended(self) -> bool:
        return self.state not in ("queued", "running")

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
        warnings = [line for lines in self._all("warnings:") for line in lines]
        upper = self._fields.get("upper")
        return Result(
            status=self._status,
            lower_bound=parse_cost(self._fields["lower"]),
            upper_bound=parse_cost(upper) if upper else None,
            proof="floating_point" if self._fields.get("proof") == "floating_point" else "exact",
            warnings=list(dict.fromkeys([*self.request.warnings, *warnings])),
            stats={name: round(n, 4) for name, n in {**stats, "seconds": self.seconds}.items()},
        )

    @property
    def _status(self) -> Status:
        if "upper" in self._fields:
            return "optimal" if self._fields["upper"] == self._fields["lower"] else "feasible"
        return "infeasible" if "infeasible" in self._fields else "unknown"

    def _all(self, prefix: str) -> list[Any]:
        names = sorted(name for name in self._fields if name.startswith(prefix))
        return [json.loads(self._fields[name]) for name in names]
