"""The routes that make, find, change, stop, reopen and delete a job."""

from contextlib import aclosing
from typing import Any

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from redis import RedisError

from corehit.base.errors import OptionError
from corehit.base.options import parse_table
from corehit.formats.json_reader import parse_object
from corehit_app.api import bodies, derivation, intake, parameters, problems, schemas
from corehit_app.api.access import CallersJobs, confirm_key
from corehit_app.api.parameters import documented
from corehit_app.api.service import Service, TheService
from corehit_app.api.uploads import limited, receive_upload
from corehit_workers.logs import about, log
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.records import JobRecord

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=problems.DOCUMENTED)

_ENDED: dict[int | str, dict[str, Any]] = {
    200: {"model": schemas.Job, "description": "The job ended within `wait`."}
}
_KEY = ("Idempotency-Key", "the same request with the same key gives the same job")


@router.post(
    "",
    status_code=202,
    responses=_ENDED,
    openapi_extra={**documented(parameters.SUBMIT, _KEY), "requestBody": bodies.SUBMISSION},
)
async def submit(
    request: Request, response: Response, service: TheService, jobs: CallersJobs
) -> schemas.Job:
    """Queue a formula or a model."""
    settings, query = service.settings, request.query_params.multi_items()
    # A slip in the options should not cost the whole upload.
    intake.check_limits(parse_table(parameters.SUBMIT, query), settings)
    async with receive_upload(limited(request, settings.max_upload_mb)) as upload:
        given = (jobs, upload, query, settings, request.headers.get(_KEY[0]))
        job, wait = await to_thread.run_sync(intake.submit, *given, limiter=service.heavy_calls)
    log.info("job accepted", extra=about(job.id, job_name=job.request.name, team=job.team))
    return await _accepted(request, response, service, jobs, job, wait)


@router.post(
    "/{id}/derive",
    status_code=202,
    responses=_ENDED,
    openapi_extra={**documented(parameters.DERIVE, _KEY), "requestBody": bodies.DERIVATION},
)
async def derive(
    id: str, request: Request, response: Response, service: TheService, jobs: CallersJobs
) -> schemas.Job:
    """Queue the same problem with some changes, to be solved from what this job has learned."""
    settings, query = service.settings, request.query_params.multi_items()
    async with receive_upload(limited(request, settings.max_upload_mb)) as upload:
        given = (jobs, id, upload.file, [*upload.options, *query], settings)
        job, wait = await to_thread.run_sync(
            derivation.derive, *given, request.headers.get(_KEY[0]), limiter=service.heavy_calls
        )
    log.info("job derived", extra=about(job.id, parent=id))
    return await _accepted(request, response, service, jobs, job, wait)


@router.get("/{id}", openapi_extra=documented(parameters.WAIT))
async def get_job(id: str, request: Request, service: TheService, jobs: CallersJobs) -> schemas.Job:
    """The job's state, and its result so far."""
    wait = parse_table(parameters.WAIT, request.query_params.multi_items())["wait"]
    return schemas.Job.of(await _after_waiting(request, service, jobs, id, wait))


@router.post("/{id}/cancel")
def cancel(id: str, jobs: CallersJobs) -> schemas.Job:
    """Stop, and keep the bounds and the best model. A job that has ended stays as it is."""
    job = jobs.cancel(id)
    log.info("cancel asked", extra=about(id, state=job.state))
    return schemas.Job.of(job)


@router.patch("/{id}", openapi_extra={"requestBody": bodies.in_json("JobChanges")})
async def change(id: str, request: Request, service: TheService, jobs: CallersJobs) -> schemas.Job:
    """Give a job a new name, tags, priority or retention. Null stands for the default."""
    given = await _options_in(request, service)
    values = parse_table(parameters.CHANGE, given)
    values["retention"] = values["retention"] or service.settings.job_defaults["retention"]
    if not (changes := {name: values[name] for name, _ in given}):
        raise OptionError(f"give one of {', '.join(parameters.CHANGE)}, as a JSON object.")
    intake.check_limits(changes, service.settings)
    job = await to_thread.run_sync(jobs.change, id, changes)
    log.info("job changed", extra=about(id, changed=[*changes]))
    return schemas.Job.of(job)


@router.post(
    "/{id}/resume",
    status_code=202,
    responses=_ENDED,
    openapi_extra={
        **documented(parameters.RESUME),
        "requestBody": bodies.in_json("Resumption", required=False),
    },
)
async def resume(
    id: str, request: Request, response: Response, service: TheService, jobs: CallersJobs
) -> schemas.Job:
    """Reopen an unproved job for `time_limit` more seconds, from what it had learned."""
    changes = parse_table(parameters.RESUME, await _options_in(request, service))
    wait = changes.pop("wait")
    options = (await to_thread.run_sync(jobs.get, id)).request.options
    options |= {name: value for name, value in changes.items() if value is not None}
    intake.check_limits(options, service.settings)
    job = await to_thread.run_sync(jobs.resume, id, options)
    log.info("job resumed", extra=about(id))
    return await _accepted(request, response, service, jobs, job, wait)


@router.delete("/{id}", status_code=204)
def delete(id: str, jobs: CallersJobs) -> None:
    """Stop the job if it runs, and forget it."""
    jobs.delete(id)
    log.info("job deleted", extra=about(id))


async def _options_in(request: Request, service: Service) -> list[tuple[str, Any]]:
    """Those of its JSON body, and then those of its query."""
    body = await limited(request, min(1, service.settings.max_upload_mb)).body()
    in_body = parse_object(body) if body.strip() else {}
    return [*in_body.items(), *request.query_params.multi_items()]


async def _accepted(
    request: Request, response: Response, service: Service, jobs: Jobs, job: JobRecord, wait: float
) -> schemas.Job:
    response.headers["Location"] = f"{service.settings.root_path}{router.prefix}/{job.id}"
    if wait:
        job = await _after_waiting(request, service, jobs, job.id, wait, job)
        response.status_code = 200 if job.has_ended else 202
    return schemas.Job.of(job)


async def _after_waiting(
    request: Request,
    service: Service,
    jobs: Jobs,
    job_id: str,
    seconds: float,
    accepted: JobRecord | None = None,
) -> JobRecord:
    job = accepted
    async with aclosing(service.changes.of(job_id, seconds)) as changes:
        async for _ in changes:
            try:
                await confirm_key(request, service, jobs.caller)
                job = await to_thread.run_sync(jobs.get, job_id)
            except RedisError:
                if not accepted:  # Once a job is stored, an error would pass for a refusal.
                    raise
            if (job and job.has_ended) or (seconds and await request.is_disconnected()):
                break
    assert job
    return job
