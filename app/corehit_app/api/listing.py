"""The routes for many jobs at once: list, export and delete."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from fastapi import APIRouter, Request, Response
from fastapi.responses import StreamingResponse

from corehit.base.errors import OptionError
from corehit.base.options import parse_table
from corehit_app.api import parameters, problems, schemas
from corehit_app.api.access import CallersJobs
from corehit_app.api.parameters import documented
from corehit_app.api.table import COLUMNS, Row, csv_text
from corehit_workers.logs import log
from corehit_workers.store.filters import Filters
from corehit_workers.store.jobs import BATCH
from corehit_workers.store.records import JobRecord

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=problems.DOCUMENTED)

PAGE = 50


@router.get(
    "",
    response_model=schemas.JobPage,
    responses={200: {"content": {"text/csv": {}}}},
    openapi_extra=documented(parameters.LIST),
)
def list_jobs(request: Request, jobs: CallersJobs) -> schemas.JobPage | Response:
    """Your team's jobs, a page at a time. As CSV, all that match."""
    query = [(name, value or None) for name, value in request.query_params.multi_items()]
    given = parse_table(parameters.LIST, query)
    form, limit, cursor = (given.pop(name) for name in ("format", "limit", "cursor"))
    if form == "csv":
        batches = jobs.batches(Filters(**given), cursor)
        found = chain(next(batches), chain.from_iterable(batches))  # An outage still gets its 503.
        headers = {"Content-Disposition": 'attachment; filename="jobs.csv"'}
        return StreamingResponse(_as_csv(islice(found, limit)), 200, headers, "text/csv")
    page, cursor = jobs.page(Filters(**given), limit or PAGE, cursor)
    return schemas.JobPage(jobs=[*map(schemas.Job.of, page)], next=str(cursor) if cursor else None)


@router.delete("", openapi_extra=documented(parameters.FILTERS))
def delete_jobs(request: Request, jobs: CallersJobs) -> schemas.Deleted:
    """Forget the ended jobs that pass the filters. There must be one."""
    query = request.query_params.multi_items()
    filters = Filters(**parse_table(parameters.FILTERS, query))
    # An empty one may be a script's unset variable, and to ignore it would delete too much.
    if not query or not all(value.strip(" ,") for _, value in query):
        raise OptionError("give a filter, such as until, tag or state, and leave none empty.")
    deleted = jobs.delete_ended(filters)
    log.info("jobs deleted", extra={"count": deleted, "team": jobs.caller.team})
    return schemas.Deleted(deleted=deleted)


def _as_csv(jobs: Iterable[JobRecord]) -> Iterator[str]:
    rows = map(_row, jobs)
    yield csv_text(COLUMNS, [], with_header=True)
    while batch := [*islice(rows, BATCH)]:
        yield csv_text(COLUMNS, batch)


def _row(job: JobRecord) -> Row:
    row = schemas.Job.of(job).model_dump(mode="json")
    return row | {"lower_bound_text": None} if row["status"] == "infeasible" else row
