"""Every error as `application/problem+json` (RFC 9457)."""

import errno
from collections.abc import Mapping
from http import HTTPStatus
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse
from redis import RedisError, ResponseError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from corehit.base.errors import CorehitError, FormatError, ModelError, OptionError, TooLargeError
from corehit.client.transport import KEY_REUSED
from corehit_app.api.bodies import named
from corehit_workers.logs import log
from corehit_workers.store import errors
from corehit_workers.store.database import is_disk_full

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
    (errors.NotReplicatedError, 503, {"Retry-After": "1"}),
    (errors.StoreError, 503, {"Retry-After": "120"}),
    (RedisError, 503, {"Retry-After": "1"}),
    (ClientDisconnect, 400, {}),
]

_MEANINGS = {
    401: "There is no API key, or it is not known.",
    403: "A service without keys was called by someone else than its owner.",
    404: "There is no such job, or it has no model.",
    409: "The job cannot do that in its state.",
    413: "The request is past a limit on size.",
    422: "The file, a change or an option is at fault.",
    429: "The queue is full: see `Retry-After`.",
    503: "Redis is away or full: see `Retry-After`.",
}
DOCUMENTED: dict[int | str, dict[str, Any]] = {
    status: {"description": meaning, "content": {MEDIA_TYPE: {"schema": named("Problem")}}}
    for status, meaning in _MEANINGS.items()
}


def problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, **more: object
) -> JSONResponse:
    detail = detail.encode(errors="replace").decode()  # It may quote half a character.
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status}
    return JSONResponse({**body, "detail": detail, **more}, status, headers, MEDIA_TYPE)


def install(application: FastAPI) -> None:
    for kind in (HTTPException, CorehitError, RedisError, ClientDisconnect, OSError, Exception):
        application.add_exception_handler(kind, _answer)


async def _answer(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, HTTPException):
        return problem(error.status_code, error.detail, error.headers)
    if isinstance(error, ResponseError):  # Not an outage, which would flood the log.
        log.error("Redis refused a command: %s", error)
    if _is_for_lack_of_disk(error, request.app.state.service.database.folder):
        error = errors.DiskFullError()
    for kind, status, headers in _STATUSES:
        if isinstance(error, kind):
            # Redis's own words could give its address away.
            detail = "Redis is not available. Try again." if kind is RedisError else str(error)
            more = {"type": KEY_REUSED} if kind is errors.KeyReusedError else {}
            if line := getattr(error, "line", None):
                more["line"] = line
            return problem(status, detail, headers, **more)
    if isinstance(error, OSError):  # The server logs the others.
        log.error("a request failed: %s", error)
    return problem(500, "The service met an error of its own. Its log has the details.")


def _is_for_lack_of_disk(error: Exception, redis_folder: Path | None) -> bool:
    if isinstance(error, RedisError):
        return error.status_code == "MISCONF" or bool(redis_folder and is_disk_full(redis_folder))
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
