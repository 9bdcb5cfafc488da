"""The routes that give a job's file, its best model and its bounds."""

import json
import math
import time
from collections.abc import AsyncIterator
from contextlib import aclosing
from dataclasses import replace
from urllib.parse import quote

import numpy as np
from anyio import to_thread
from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import PlainTextResponse, StreamingResponse
from fastapi.sse import format_sse_event
from numpy.typing import NDArray
from redis import RedisError

from corehit.base.options import Option, integer, parse_table
from corehit.base.result import cost_fields
from corehit.formats.evaluation import answer_lines
from corehit_app.api import bodies, parameters, problems, schemas
from corehit_app.api.access import CallersJobs, confirm_key
from corehit_app.api.parameters import documented
from corehit_app.api.service import Service, TheService
from corehit_workers.store.errors import NoSuchJobError
from corehit_workers.store.jobs import Jobs

router = APIRouter(prefix="/v1/jobs/{id}", tags=["results"], responses=problems.DOCUMENTED)

KEEP_ALIVE = 10.0
"""The most seconds of silence on a stream, which proxies would take for a dead one."""

BLOCK = 1 << 16
"""Numbers written at a time. The event loop waits for each block."""

_LAST_EVENT = ("Last-Event-ID", "go on after this event")


@router.get(
    "/input",
    response_class=StreamingResponse,
    responses={200: {"content": {"application/octet-stream": {"schema": bodies.FILE}}}},
)
def get_input(id: str, jobs: CallersJobs) -> Response:
    """The file as it was sent. A derived job has that of its first ancestor."""
    job = jobs.get(id)
    file = job.files.get("sent") or job.files["instance"]
    name = quote(job.request.name or job.id, safe="")
    headers = {
        "Content-Disposition": f"attachment; filename*=UTF-8''{name}",
        "X-Content-Type-Options": "nosniff",
    }
    return StreamingResponse(file.read(jobs.database), 200, headers, "application/octet-stream")


@router.get(
    "/solution",
    responses={200: {"model": schemas.Solution, "content": {"text/plain": {}}}},
    openapi_extra=documented(parameters.SOLUTION),
)
async def solution(id: str, request: Request, service: TheService, jobs: CallersJobs) -> Response:
    """The best model so far, also while the job runs."""
    given = parse_table(parameters.SOLUTION, request.query_params.multi_items())
    write = _as_text if given["format"] == "mse" else _as_json
    return await to_thread.run_sync(write, jobs, id, limiter=service.heavy_calls)


@router.get("/bounds")
def bounds(id: str, jobs: CallersJobs) -> schemas.BoundsHistory:
    """How the bounds have moved, oldest first."""
    _, moves = jobs.moves(id)
    return schemas.BoundsHistory(bounds=[schemas.Move(**m.to_json()) for m in moves.values()])


@router.get(
    "/events",
    response_class=StreamingResponse,
    responses={
        200: {"content": {"text/event-stream": {"schema": {"type": "string"}}}},
        204: {"description": "`Last-Event-ID` is that of the `end` event."},
    },
    openapi_extra=documented({}, _LAST_EVENT),
)
async def events(id: str, request: Request, service: TheService, jobs: CallersJobs) -> Response:
    """A `bounds` event for each move of a bound, then an `end` event with the job."""
    name = _LAST_EVENT[0]
    table = {name: Option(integer(0, 2**62), "string", "", 0)}
    last = parse_table(table, [(name, request.headers.get(name) or None)])[name]
    job = await to_thread.run_sync(jobs.get, id)  # In the stream, it is too late for a 404.
    if job.has_ended and last >= job.last_event:
        return Response(status_code=204)  # Or a browser would ask again for ever.
    return StreamingResponse(
        _stream(request, service, jobs, id, last),
        media_type="text/event-stream",
        headers={"Cache-Control": "no-cache", "X-Accel-Buffering": "no"},
    )


async def _stream(
    request: Request, service: Service, jobs: Jobs, job_id: str, last: int
) -> AsyncIterator[bytes]:
    written_at = time.monotonic()
    async with aclosing(service.changes.of(job_id, math.inf)) as changes:
        async for _ in changes:
            try:
                await confirm_key(request, service, jobs.caller)
                text, last, has_ended = await to_thread.run_sync(_new_events, jobs, job_id, last)
            except (NoSuchJobError, HTTPException):
                return
            except RedisError:
                text, has_ended = b"", False
            if text or time.monotonic() - written_at > KEEP_ALIVE:
                yield text or format_sse_event(comment="waiting")
                written_at = time.monotonic()
            if has_ended:
                return


def _new_events(jobs: Jobs, job_id: str, last: int) -> tuple[bytes, int, bool]:
    job, moves = jobs.moves(job_id, last)
    events = [
        format_sse_event(event="bounds", id=str(number), data_str=json.dumps(move.to_json()))
        for number, move in moves.items()
    ]
    if job.has_ended:
        end = schemas.Job.of(job).model_dump_json()
        events.append(format_sse_event(event="end", id=str(job.last_event), data_str=end))
    return b"".join(events), max(moves, default=last), job.has_ended


def _as_text(jobs: Jobs, job_id: str) -> Response:
    job, best = jobs.solution(job_id)
    lines = answer_lines(job.result, 0)
    if best:
        values = json.loads(best.names)["values"]
        result = replace(job.result, assignment=best.assignment.tolist(), values=values)
        lines = answer_lines(result, best.highest_variable, best.sizes)
    return PlainTextResponse("\n".join([*lines, ""]))


def _as_json(jobs: Jobs, job_id: str) -> Response:
    job, best = jobs.solution(job_id)
    result = job.result
    if best is None:
        is_infeasible = result.status == "infeasible"
        cause = "its hard clauses conflict" if is_infeasible else "none has been found"
        raise HTTPException(404, f"The job is {job.state} and has no model: {cause}.")
    ranks = {"ranks": [each.to_json() for each in result.ranks]} if result.ranks else {}
    head = json.dumps({"status": result.status, **cost_fields("cost", result.upper_bound), **ranks})
    lists = f'"assignment": {_json_list(best.assignment)}, "violated": {_json_list(best.violated)}'
    return Response(f"{head[:-1]}, {lists}, {best.names[1:]}", media_type="application/json")


def _json_list(numbers: NDArray[np.integer]) -> str:
    blocks = (numbers[start : start + BLOCK].tolist() for start in range(0, len(numbers), BLOCK))
    return "[" + ",".join(json.dumps(block, separators=(",", ":"))[1:-1] for block in blocks) + "]"
