"""Who may call, and whose jobs they see."""

import hashlib
import hmac
import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from corehit_app.api.peers import is_own_connection
from corehit_app.api.problems import problem
from corehit_app.api.service import TheService
from corehit_workers.settings import Settings
from corehit_workers.store.jobs import Jobs

KEYLESS = "anonymous"
"""The owner of the jobs that were sent while the service had no keys."""

_bearer = HTTPBearer(auto_error=False, description="One of COREHIT_API_KEYS, if any is set.")


async def _callers_jobs(
    request: Request,
    service: TheService,
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> Jobs:
    settings = service.settings
    if settings.is_owner_only and not is_own_connection(request["client"], request["server"]):
        raise HTTPException(
            403,
            "Without API keys, this service answers only the user who started it. "
            "That user can let others in with COREHIT_API_KEYS or --allow-anonymous.",
        )
    key = given.credentials.encode("latin-1") if given else b""
    owner = _owner_of(key, settings) if settings.needs_key else KEYLESS
    return Jobs(service.database, owner, settings.max_queued)


def _owner_of(key: bytes, settings: Settings) -> str:
    if settings.owner_key and hmac.compare_digest(key, settings.owner_key.encode()):
        return KEYLESS
    if any(hmac.compare_digest(key, known.encode()) for known in settings.api_keys):
        return hashlib.sha256(key).hexdigest()[:32]
    cause = "This API key is not known." if key else "An API key is needed."
    detail = f"{cause} Send it as 'Authorization: Bearer KEY'."
    raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


CallersJobs = Annotated[Jobs, Depends(_callers_jobs)]


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class SameSiteOnly:
    """Without keys, any page that the user opens could reach the service through their browser.

    It can send a form, which shows in `Origin`, or point its own name at this machine, which shows
    in `Host`.
    """

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._hosts = app, {host.lower() for host in settings.allowed_hosts}
        self._any_host = settings.allow_anonymous and not self._hosts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        cause = self._objection(scope) if scope["type"] == "http" else None
        await (problem(403, cause) if cause else self._app)(scope, receive, send)

    def _objection(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "localhost")
        if not (self._any_host or is_loopback(name := _name_in(host)) or name in self._hosts):
            return (
                "Without API keys, this service answers only as localhost. "
                "Set COREHIT_API_KEYS, or add this name to COREHIT_ALLOWED_HOSTS."
            )
        if scope["method"] in ("GET", "HEAD"):
            return None
        if site := headers.get("sec-fetch-site"):
            is_ours = site in ("same-origin", "none")
        else:
            is_ours = headers.get("origin") in (None, f"http://{host}", f"https://{host}")
        return None if is_ours else "Pages of other sites may not use this service."


def _name_in(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
