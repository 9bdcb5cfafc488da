"""The routes that ask about a job. The first call sets a worker to it, and the answer is kept."""

from contextlib import aclosing
from typing import Any

from anyio import to_thread
from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel

from corehit.base.options import parse_table
from corehit_app.api import intake, names, parameters, problems, schemas
from corehit_app.api.access import CallersJobs, confirm_key
from corehit_app.api.parameters import documented
from corehit_app.api.service import Service, TheService
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.questions import Question
from corehit_workers.store.records import Task

router = APIRouter(prefix="/v1/jobs/{id}", tags=["questions"], responses=problems.DOCUMENTED)


def _described(task: Task, reply: type[BaseModel]) -> dict[str, Any]:
    responses = {200: {"model": reply}, 202: {"description": "It is not finished. Ask again."}}
    return {"responses": responses, "openapi_extra": documented(parameters.QUESTIONS[task])}


@router.get("/explanation", **_described("explain", schemas.Explanation))
async def explanation(
    id: str, request: Request, service: TheService, jobs: CallersJobs
) -> Response:
    """Hard constraints that conflict: of an infeasible job, or of any under `assume`."""
    return await _ask("explain", id, request, service, jobs)


@router.get("/consequences", **_described("consequences", schemas.Consequences))
async def consequences(
    id: str, request: Request, service: TheService, jobs: CallersJobs
) -> Response:
    """Which values are still possible, and which are forced."""
    return await _ask("consequences", id, request, service, jobs)


@router.get("/repairs", **_described("repairs", schemas.Repairs))
async def repairs(id: str, request: Request, service: TheService, jobs: CallersJobs) -> Response:
    """The minimal sets of soft constraints to give up, cheapest first."""
    return await _ask("repairs", id, request, service, jobs)


@router.get("/alternatives", **_described("alternatives", schemas.Alternatives))
async def alternatives(
    id: str, request: Request, service: TheService, jobs: CallersJobs
) -> Response:
    """The best solutions that are at least `distance` apart."""
    return await _ask("alternatives", id, request, service, jobs)


@router.get("/tradeoffs", **_described("tradeoffs", schemas.Tradeoffs))
async def tradeoffs(id: str, request: Request, service: TheService, jobs: CallersJobs) -> Response:
    """The Pareto front of two objectives or more."""
    return await _ask("tradeoffs", id, request, service, jobs)


async def _ask(task: Task, job_id: str, request: Request, service: Service, jobs: Jobs) -> Response:
    given = parse_table(parameters.QUESTIONS[task], request.query_params.multi_items())
    intake.check_limits(given, service.settings)
    time_limit, wait = given.pop("time_limit"), given.pop("wait")
    question = Question(jobs, job_id, task, {name: v for name, v in given.items() if v})

    def start() -> None:
        names.check_question(jobs, job_id, question.arguments)
        question.start(time_limit)

    await to_thread.run_sync(start)
    async with aclosing(service.changes.of(question.id, wait)) as changes:
        async for _ in changes:
            await confirm_key(request, service, jobs.caller)
            job, answer = await to_thread.run_sync(question.look, time_limit)
            if (job and job.has_ended) or await request.is_disconnected():
                break
    if job and job.stop_reason == "bad_input":
        raise HTTPException(422, job.error)
    if job and job.error:
        raise HTTPException(409, f"The question was not answered. {job.error}")
    if answer:
        return Response(answer, media_type="application/json")
    return JSONResponse({"state": job.state if job else "queued"}, 202, {"Retry-After": "1"})
