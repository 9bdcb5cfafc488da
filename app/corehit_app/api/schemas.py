"""The bodies of replies."""

from datetime import datetime
from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from corehit.base.result import Proof, Status
from corehit_workers.store.certificates import CertificateState
from corehit_workers.store.records import JobRecord, Phase, State, StopReason


class Bounds(BaseModel):
    lower_bound: int | float = Field(description="It says nothing once a job is infeasible.")
    lower_bound_text: str = Field(description="The same, in a form that no parser rounds.")
    upper_bound: int | float | None = Field(description="The best model's cost, if there is one.")
    upper_bound_text: str | None
    gap: float | None = Field(description="(upper - lower) / upper.")


class RankBounds(Bounds):
    rank: int


class _JobHead(BaseModel):
    id: str
    name: str | None
    state: State
    status: Status


class Job(Bounds, _JobHead):
    proof: Proof = Field(description="What the lower bound rests on.")
    ranks: list[RankBounds] | None = Field(None, description="Of a model, once it has been read.")
    seconds: float = Field(description="Solving time so far, over all attempts.")
    error: str | None = Field(description="Why the job failed.")
    warnings: list[str]
    attempts: int = Field(description="How often it went from queued to running.")
    tags: list[str]
    priority: int
    workers: int = Field(description="How many workers it may use.")
    reusable: bool = Field(description="It keeps its cores for jobs that are derived from it.")
    parent: str | None = Field(description="The job from which it was derived.")
    active_workers: int = Field(description="How many have it now.")
    team: str
    submitted_by: str | None = Field(description="The name of the key that sent it.")
    phase: Phase | None = Field(description="What it is doing. Null once it has ended.")
    queue_position: int | None = Field(description="How many of its team's jobs are ahead of it.")
    stop_reason: StopReason | None = Field(description="Why it ended.")
    cpu_seconds: float | None = Field(description="Over all its processes and attempts.")
    peak_memory_mb: float | None = Field(description="The most that it used on any worker.")
    retention: float | None = Field(description="Seconds after its end at which it is deleted.")
    certificate: CertificateState | None = Field(description="Null unless it was asked for.")
    certificate_bytes: int | None
    clause_form_bytes: int | None = Field(description="If the proof is not of the job's own file.")
    callback_url: str | None
    callback_state: Literal["pending", "delivered", "failed"] | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    options: dict[str, Any]
    stats: dict[str, int | float]

    @classmethod
    def of(cls, job: JobRecord) -> Self:
        times = ("created", "started", "finished", "expires")
        sizes = job.stored_certificate.sizes if job.stored_certificate else {}
        return cls.model_validate(
            vars(job.request)
            | vars(job)
            | job.result.to_json()
            | {f"{event}_at": job.time(event) for event in times}
            | {"seconds": round(job.seconds, 4), "stop_reason": job.stop_reason}
            | {"certificate": job.certificate_state, "certificate_bytes": sizes.get("proof")}
            | {"clause_form_bytes": sizes.get("clauses")}
        )


class JobPage(BaseModel):
    jobs: list[Job] = Field(description="Newest first.")
    next: str | None = Field(description="The `cursor` of the next page. Null on the last.")


class Deleted(BaseModel):
    deleted: int = Field(description="How many jobs.")


class Caller(BaseModel):
    name: str | None = Field(description="Of the key, if it has one.")
    team: str
    admin: bool = Field(description="It sees every team's jobs.")
    callback_secret: str | None = Field(description="What signs its team's callbacks.")


class TeamLimits(BaseModel):
    queued: int | None
    running: int | None
    threads: int | None
    stored_mb: int | None


class TeamUsage(BaseModel):
    team: str
    jobs: int = Field(description="All that it has sent, deleted ones too.")
    core_seconds: float = Field(description="The processor time of all those.")
    queued: int
    running: int
    stored_bytes: int
    limits: TeamLimits


class Usage(BaseModel):
    teams: list[TeamUsage]


class Move(Bounds):
    seconds: float
    engine: str


class BoundsHistory(BaseModel):
    bounds: list[Move]


class Broken(BaseModel):
    label: str
    weight: int | float = Field(description="For an objective, its value times its weight.")
    weight_text: str
    rank: int


class Solution(BaseModel):
    status: Status
    cost: int | float
    cost_text: str
    assignment: list[int] = Field(description="Signed literals of every variable that occurs.")
    violated: list[int] = Field(description="Soft clauses, numbered from 1.")
    values: dict[str, bool | int | str] | None = Field(description="By name. Null for clauses.")
    broken: list[Broken] | None = Field(description="What the cost is made of. Null for clauses.")
    objectives: dict[str, float] = Field({}, description="Of a model: each one's value, by label.")
    objectives_text: dict[str, str] = Field({}, description="The same, as exact decimals.")
    ranks: list[RankBounds] = Field([], description="Of a model.")


class Consequences(BaseModel):
    status: Status
    possible: dict[str, list[bool | int | str]] = Field(description="Values in some solution.")
    forced: dict[str, bool | int | str] = Field(description="Of those that have just one.")
    complete: bool = Field(description="False if a limit cut it short.")
    assumed: dict[str, bool | int | str] = Field({}, description="By the job and the question.")
    domains: dict[str, list[int | str]] = Field({}, description="All the values of each choice.")
    named: bool = Field(description="False if the keys are the numbers of a file of clauses.")
    warnings: list[str]


class _Listed(BaseModel):
    complete: bool = Field(description="False if a limit ended the list before `count`.")


class Repairs(_Listed):
    repairs: list[Solution]


class Alternatives(_Listed):
    alternatives: list[Solution]


class Tradeoffs(_Listed):
    tradeoffs: list[Solution]


class Culprit(BaseModel):
    line: int | None
    label: str = Field(description="For a clause, its literals.")


class Explanation(BaseModel):
    status: Status = Field(description="`unknown` if time ran out before any conflict was found.")
    conflict: list[Culprit] = Field(description="Hard constraints that cannot all hold.")
    minimal: bool = Field(description="Without any one of them, the rest can.")


class Health(BaseModel):
    status: str = "ok"


class Problem(BaseModel):
    type: str
    title: str
    status: int
    detail: str
    line: int | None = Field(None, description="The line of the file that is at fault.")
