"""Who may call, and as which team. A route gets at jobs only as `CallersJobs`."""

import hmac
import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPBearer

from corehit_app.api.peers import is_own_connection
from corehit_app.api.service import Service, TheService
from corehit_workers.settings import Settings
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.keys import digest_of
from corehit_workers.store.teams import Caller

KEYLESS = Caller("anonymous")
"""Its team has the jobs that were sent while the service had no keys."""

_bearer = HTTPBearer(auto_error=False, description="An API key, if the service has any.")


async def needs_key(service: Service) -> bool:
    return bool(await service.named_keys()) or service.settings.has_keys


async def _caller_of(request: Request, service: Service) -> Caller:
    if await needs_key(service):
        given = await _bearer(request)
        return await _holder_of(given.credentials.encode("latin-1") if given else b"", service)
    await refuse_other_sites(request, service)
    if service.settings.allow_anonymous or is_own_connection(request["client"], request["server"]):
        return KEYLESS
    raise HTTPException(
        403,
        "Without API keys, this service answers only the user who started it. "
        "That user can let others in with `corehit keys add` or --allow-anonymous.",
    )


async def confirm_key(request: Request, service: Service, caller: Caller) -> None:
    """For a request that waits, since a named key may be rotated or revoked meanwhile."""
    if caller.name:
        await _caller_of(request, service)


async def _holder_of(key: bytes, service: Service) -> Caller:
    settings = service.settings
    if named := (await service.named_keys()).get(digest_of(key)):
        return named.caller
    if settings.owner_key and hmac.compare_digest(key, settings.owner_key.encode()):
        return KEYLESS
    if any(hmac.compare_digest(key, known.encode()) for known in settings.api_keys):
        return Caller(digest_of(key)[:32])
    cause = "This API key is not known." if key else "An API key is needed."
    detail = f"{cause} Send it as 'Authorization: Bearer KEY'."
    raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


async def _callers_jobs(
    request: Request, service: TheService, _: Annotated[object, Depends(_bearer)]
) -> Jobs:
    return Jobs(service.database, await _caller_of(request, service), service.settings.max_queued)


CallersJobs = Annotated[Jobs, Depends(_callers_jobs)]


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


async def refuse_other_sites(request: Request, service: TheService) -> None:
    """Without keys, any page that the user opens could reach the service through their browser.

    It can send a form, which shows in `Origin`, or point its own name at this machine, which shows
    in `Host`.
    """
    cause = None if service.settings.has_keys else _objection(request, service.settings)
    if cause and not await needs_key(service):
        raise HTTPException(403, cause)


def _objection(request: Request, settings: Settings) -> str | None:
    headers, hosts = request.headers, [host.lower() for host in settings.allowed_hosts]
    host, origin = headers.get("host", "localhost"), headers.get("origin")
    takes_any_host = settings.allow_anonymous and not hosts
    if not (takes_any_host or is_loopback(name := _name_in(host)) or name in hosts):
        return (
            "Without API keys, this service answers only as localhost. "
            "Run `corehit keys add`, or add this name to COREHIT_ALLOWED_HOSTS."
        )
    if request.method in ("GET", "HEAD") or origin in settings.cors_origins:
        return None
    if site := headers.get("sec-fetch-site"):
        is_ours = site in ("same-origin", "none")
    else:
        is_ours = origin in (None, f"http://{host}", f"https://{host}")
    return None if is_ours else "Pages of other sites may not use this service."


def _name_in(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
