"""The routes that say who the caller is, and what its team has used."""

from fastapi import APIRouter

from corehit_app.api import problems, schemas
from corehit_app.api.access import CallersJobs
from corehit_app.api.service import TheService
from corehit_workers.store.teams import callback_secret, usage_seen_by

router = APIRouter(prefix="/v1", tags=["teams"], responses=problems.DOCUMENTED)


@router.get("/usage")
def usage(jobs: CallersJobs) -> schemas.Usage:
    """What your team has used, and its limits. An admin sees every team."""
    return schemas.Usage.model_validate({"teams": usage_seen_by(jobs.database, jobs.caller)})


@router.get("/caller")
def caller(service: TheService, jobs: CallersJobs) -> schemas.Caller:
    """Who your key says that you are."""
    you, has_callbacks = jobs.caller, service.settings.callback_hosts
    secret = callback_secret(jobs.database, you.team) if has_callbacks else None
    return schemas.Caller(name=you.name, team=you.team, admin=you.is_admin, callback_secret=secret)
