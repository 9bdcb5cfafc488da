"""The routes that give a job's certificate."""

from typing import Any

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import StreamingResponse

from corehit_app.api import bodies, problems
from corehit_app.api.access import CallersJobs
from corehit_workers.store.certificates import NO_CERTIFICATE, Part
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.records import JobRecord

router = APIRouter(prefix="/v1/jobs/{id}", tags=["results"], responses=problems.DOCUMENTED)

_DOWNLOAD: dict[str, Any] = {
    "response_class": StreamingResponse,
    "responses": {200: {"content": {"application/octet-stream": {"schema": bodies.FILE}}}},
}


@router.get("/certificate", **_DOWNLOAD)
def get_certificate(id: str, jobs: CallersJobs) -> Response:
    """The proof of an ended job's lower bound, if it was sent with `certificate=true`."""
    return _download(jobs, id, "proof", ".pbp")


@router.get("/certificate/clauses", **_DOWNLOAD)
def get_clause_form(id: str, jobs: CallersJobs) -> Response:
    """The clauses that the proof is of, if that is not the job's own file."""
    return _download(jobs, id, "clauses", ".pbp.wcnf")


def _download(jobs: Jobs, job_id: str, part: Part, suffix: str) -> Response:
    job = jobs.get(job_id)
    if not (certificate := job.stored_certificate):
        raise HTTPException(404, _why_none(job))
    if part not in certificate.sizes:
        raise HTTPException(404, "There is no clause form: the proof is of the job's own file.")
    headers = {
        "Content-Disposition": f'attachment; filename="{job.id}{suffix}"',
        "Content-Length": str(certificate.sizes[part]),
        "X-Content-Type-Options": "nosniff",
    }
    chunks = certificate.read(jobs.database, job.id, part)
    return StreamingResponse(chunks, 200, headers, "application/octet-stream")


def _why_none(job: JobRecord) -> str:
    if job.certificate_state == "missing":
        return next(each for each in job.result.warnings if each.startswith(NO_CERTIFICATE))
    if job.certificate_state == "pending":
        return f"There is no certificate yet: the job is {job.state}."
    return f"{NO_CERTIFICATE}the job was sent without certificate=true."
