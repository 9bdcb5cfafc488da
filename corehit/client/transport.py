"""HTTP calls that survive a restart of the service or of its Redis."""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import httpx
from httpx_sse import EventSource, ServerSentEvent

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import CorehitError, OptionError

PATIENCE = 60.0
"""Seconds for which a service that has answered before may be away."""

RETRY_INTERVAL = 0.25
TIMEOUT = httpx.Timeout(120, connect=10)
KEY_REUSED = "urn:corehit:key-reused"
"""The one `type` of problem that its status does not tell."""
_AWAY = (502, 503, 504)


class ServiceError(CorehitError):
    """The service refused or could not be reached, or the job failed.

    `status` is the HTTP status of a refusal, and `line` the line of the file that is at fault.
    """

    def __init__(self, cause: str, status: int | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.status, self.line = status, line


class KeyReusedRefusalError(ServiceError):
    """The idempotency key belongs to another request."""


class Transport:
    def __init__(self, url: str, api_key: str | None) -> None:
        if api_key and not (api_key.isascii() and api_key.isprintable()):
            raise OptionError("the API key must be printable ASCII.")
        try:
            self.http = httpx.Client(
                base_url=url if "://" in url else f"http://{url}",
                headers={"Authorization": f"Bearer {api_key.strip()}"} if api_key else {},
                timeout=TIMEOUT,
            )
        except httpx.InvalidURL as error:
            raise OptionError(f"the service's URL is not valid: {error}") from None
        except ValueError:  # Its text may quote the proxy's password.
            raise OptionError(
                "a proxy in the environment, such as ALL_PROXY, must start with http://, "
                "https://, socks5:// or socks5h://."
            ) from None
        self._has_answered = False

    def json(self, method: str, path: str, **request: Any) -> Any:
        response = self.call(method, path, **request)
        try:
            return response.json()
        except ValueError:
            raise ServiceError(f"{self._place} does not answer as corehit does.") from None

    def call(
        self,
        method: str,
        path: str,
        body: IO[bytes] | None = None,
        stream: bool = False,
        **request: Any,
    ) -> httpx.Response:
        deadline = None
        while True:
            check_cancelled()
            if body:
                body.seek(0)
            try:
                built = self.http.build_request(method, path, content=body, **request)
                response = self.http.send(built, stream=stream)
                self._has_answered = True
                if response.is_success:
                    return response
                response.read()
                failure, pause = _refusal(response), _pause(response)
            except httpx.TransportError as error:
                failure = ServiceError(
                    f"cannot reach {self._place}: {error}. Is `corehit serve` running there?"
                )
                pause = RETRY_INTERVAL if self._has_answered else None
            deadline = deadline or time.monotonic() + PATIENCE
            if pause is None or time.monotonic() + pause > deadline:
                raise failure
            time.sleep(pause)

    def download(self, path: str, target: Path) -> None:
        response = self.call("GET", path, stream=True)
        with contextlib.closing(response), target.open("wb") as file:
            try:
                file.writelines(response.iter_bytes())
            except httpx.TransportError as error:
                raise ServiceError(f"the download of {target} broke off: {error}.") from None

    def events(self, path: str, last_id: str, seconds: float) -> Iterator[ServerSentEvent]:
        """Server-sent events, until the stream ends, breaks or is silent for `seconds`."""
        timeout = httpx.Timeout(TIMEOUT.connect, read=seconds)
        headers = {"Last-Event-ID": last_id}
        response = self.call("GET", path, stream=True, headers=headers, timeout=timeout)
        with contextlib.closing(response), contextlib.suppress(httpx.TransportError):
            yield from EventSource(response).iter_sse()

    @property
    def _place(self) -> httpx.URL:
        return self.http.base_url.copy_with(userinfo=b"")


def _pause(response: httpx.Response) -> float | None:
    if response.status_code not in _AWAY:
        return None
    seconds = response.headers.get("Retry-After", "")
    return float(seconds) if seconds.isdecimal() else RETRY_INTERVAL


def _refusal(response: httpx.Response) -> ServiceError:
    try:
        problem = response.json()
        kind = KeyReusedRefusalError if problem["type"] == KEY_REUSED else ServiceError
        return kind(problem["detail"], response.status_code, problem.get("line"))
    except (ValueError, KeyError, TypeError):  # A proxy's page, perhaps.
        cause = f"the service answered {response.status_code} {response.reason_phrase}."
        return ServiceError(cause, response.status_code)
