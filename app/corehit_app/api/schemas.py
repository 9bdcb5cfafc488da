"""The bodies of requests and replies, for the OpenAPI document."""

from datetime import datetime
from typing import Any, Self

from pydantic import BaseModel, Field

from corehit.base.result import Proof, Status
from corehit_workers.store.records import JobRecord, State


class Bounds(BaseModel):
    lower_bound: int | float
    lower_bound_text: str = Field(description="The same, in a form that no parser rounds.")
    upper_bound: int | float | None = Field(description="The best model's cost, if there is one.")
    upper_bound_text: str | None
    gap: float | None = Field(description="(upper - lower) / upper.")


class _JobHead(BaseModel):
    id: str
    name: str | None
    state: State
    status: Status


class Job(Bounds, _JobHead):
    proof: Proof = Field(description="What the lower bound rests on.")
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
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    options: dict[str, Any]
    stats: dict[str, int | float]

    @classmethod
    def of(cls, job: JobRecord) -> Self:
        times = ("created", "started", "finished", "expires")
        return cls.model_validate(
            vars(job.request)
            | vars(job)
            | job.result.to_json()
            | {f"{event}_at": job.time(event) for event in times}
            | {"seconds": round(job.seconds, 4)}
        )


class JobPage(BaseModel):
    jobs: list[Job] = Field(description="Newest first.")
    next: str | None = Field(description="The `cursor` of the next page. Null on the last.")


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


_CLAUSE = {"type": "array", "items": {"type": "integer"}}
_SOFT_CLAUSE = {
    "type": "object",
    "properties": {"weight": {"type": ["number", "string"]}, "literals": _CLAUSE},
    "required": ["weight", "literals"],
    "additionalProperties": False,
}
_FILE = {"type": "string", "format": "binary"}
_OF_A_MODEL = {"type": "array", "description": "Of a model: see docs/model-json.md."}
_MEMBERS = {
    "hard": {"type": "array", "items": _CLAUSE},
    "soft": {"type": "array", "items": _SOFT_CLAUSE},
    **dict.fromkeys(("variables", "conditions", "constraints"), _OF_A_MODEL),
    "options": {"type": "object", "description": "As the query parameters."},
}

JOB_BODY = {
    "required": True,
    "description": "A WCNF, OPB or WBO file, plain or compressed; or clauses or a model as JSON.",
    "content": {
        "multipart/form-data": {
            "schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
        },
        "application/octet-stream": {"schema": _FILE},
        "application/json": {
            "schema": {
                "type": "object",
                "properties": {
                    **_MEMBERS,
                    "numbers": _CLAUSE,
                    "declared_variables": {"type": "integer"},
                    "format": {"type": "integer", "const": 1},
                },
                "additionalProperties": False,
            },
            "example": {"hard": [[1, -2]], "soft": [{"weight": 3, "literals": [2]}]},
        },
    },
}
"""Written out, since the route reads its body as a stream and not through a model."""

CHANGES_BODY = {
    "required": True,
    "description": "`hard` and `soft` change clauses, and the next four members a model.",
    "content": {
        "application/json": {
            "schema": {
                "type": "object",
                "properties": {
                    **_MEMBERS,
                    "weights": {"type": "object", "description": "New weights, by label."},
                    "assume": {
                        "type": ["array", "object"],
                        "description": "Signed literals, or values by name, for this job only.",
                    },
                    "cores": {"type": "array", "items": {"type": "array"}},
                },
                "additionalProperties": False,
            },
            "example": {"hard": [[-1]], "soft": [{"weight": 5, "literals": [2]}]},
        }
    },
}
