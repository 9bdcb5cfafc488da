"""Every error as `application/problem+json` (RFC 9457)."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse
from redis import RedisError, ResponseError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from corehit.base.errors import CorehitError, FormatError, ModelError, OptionError, TooLargeError
from corehit.client.transport import KEY_REUSED
from corehit_app.api.schemas import Problem
from corehit_workers.logs import log
from corehit_workers.store import errors

MEDIA_TYPE = "application/problem+json"

_STATUSES: list[tuple[type[Exception], int, dict[str, str]]] = [
    # The rest of the body may never end, so the connection does.
    (TooLargeError, 413, {"Connection": "close"}),
    (FormatError, 422, {}),
    (ModelError, 422, {}),
    (OptionError, 422, {}),
    (errors.KeyReusedError, 422, {}),
    (errors.NoSuchJobError, 404, {}),
    (errors.WrongStateError, 409, {}),
    (errors.QueueFullError, 429, {"Retry-After": "5"}),
    (errors.RedisFullError, 503, {"Retry-After": "120"}),
    (errors.StoreError, 503, {"Retry-After": "120"}),
    (RedisError, 503, {"Retry-After": "1"}),
    (ClientDisconnect, 400, {}),
]

_CONTENT = {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}
DOCUMENTED: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "The request is refused. `detail` says why.", "content": _CONTENT},
    503: {"description": "Redis is away or full: see `Retry-After`.", "content": _CONTENT},
}


def problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, **more: object
) -> JSONResponse:
    detail = detail.encode(errors="replace").decode()  # It may quote half a character.
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status}
    return JSONResponse({**body, "detail": detail, **more}, status, headers, MEDIA_TYPE)


def install(application: FastAPI) -> None:
    for kind in (HTTPException, CorehitError, RedisError, ClientDisconnect, Exception):
        application.add_exception_handler(kind, _answer)


async def _answer(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, HTTPException):
        return problem(error.status_code, error.detail, error.headers)
    if isinstance(error, ResponseError):  # Not an outage, which would flood the log.
        log.error("Redis refused a command: %s", error)
    for kind, status, headers in _STATUSES:
        if isinstance(error, kind):
            # Redis's own words could give its address away.
            detail = "Redis is not available. Try again." if kind is RedisError else str(error)
            more = {"type": KEY_REUSED} if kind is errors.KeyReusedError else {}
            if line := getattr(error, "line", None):
                more["line"] = line
            return problem(status, detail, headers, **more)
    return problem(500, "The service met an error of its own. Its log has the details.")
