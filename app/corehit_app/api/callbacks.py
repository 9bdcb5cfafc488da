"""A signed POST of each job that ends with a `callback_url`, in the form of Standard Webhooks."""

import asyncio
import base64
import contextlib
import hmac
import ssl
import time

import httpx
from redis import RedisError

from corehit.base.errors import OptionError
from corehit_app.api import schemas
from corehit_app.api.service import Service
from corehit_workers.logs import about, log
from corehit_workers.settings import Settings
from corehit_workers.store.callbacks import Callback
from corehit_workers.store.teams import callback_secret

INTERVAL = 0.25
TIMEOUT = 10
LEASE = TIMEOUT + 5
MOST_AT_ONCE = 64

MOST_TRIES, LONGEST_PAUSE = 36, 3600
"""Pauses double from a second, so a receiver may be away for about a day."""


def check_url(url: str, settings: Settings) -> None:
    """With the parser of the library that will send it, so that the two cannot disagree."""
    hosts = [host.lower() for host in settings.callback_hosts]
    if not hosts:
        raise OptionError("callback_url is off, until COREHIT_CALLBACK_HOSTS lists some hosts.")
    try:
        parsed = httpx.URL(url)
    except httpx.InvalidURL as error:
        raise OptionError(f"callback_url is not valid: {error}") from None
    host = parsed.raw_host.decode()
    host = f"[{host}]" if ":" in host else host
    port = {"https": 443}.get(parsed.scheme, 80) if parsed.port is None else parsed.port
    if parsed.userinfo or not 0 < port < 1 << 16 or {host, f"{host}:{port}"}.isdisjoint(hosts):
        raise OptionError(
            "callback_url must name one of the hosts in COREHIT_CALLBACK_HOSTS, and no user."
        )


async def deliver_for_ever(service: Service) -> None:
    if not service.settings.callback_hosts:
        return
    sending: set[asyncio.Task[None]] = set()
    # Unlike a client, a transport knows no redirects, proxies or cookies. So only the listed hosts
    # are called, and nothing passes from one team's receiver to another.
    async with httpx.AsyncHTTPTransport(verify=ssl.create_default_context()) as http:
        while True:
            with contextlib.suppress(RedisError):
                given = service.database, MOST_AT_ONCE - len(sending), LEASE
                for callback in await asyncio.to_thread(Callback.take_due, *given):
                    sending.add(task := asyncio.create_task(_deliver(callback, http, service)))
                    task.add_done_callback(sending.discard)
            await asyncio.sleep(INTERVAL)


async def _deliver(callback: Callback, http: httpx.AsyncHTTPTransport, service: Service) -> None:
    with contextlib.suppress(RedisError):  # It is due again when its lease lapses.
        secret = await asyncio.to_thread(callback_secret, service.database, callback.job.team)
        cause = await _post(callback, secret, http, service.settings)
        details = about(callback.job.id, tries=callback.tries, cause=cause)
        log.info("callback failed" if cause else "callback delivered", extra=details)
        if cause and callback.tries < MOST_TRIES:
            await asyncio.to_thread(callback.retry, min(2 ** (callback.tries - 1), LONGEST_PAUSE))
        else:
            await asyncio.to_thread(callback.close, "failed" if cause else "delivered")


async def _post(
    callback: Callback, secret: str, http: httpx.AsyncHTTPTransport, settings: Settings
) -> str | None:
    """Returns why it failed, if it did. The body of the reply is never read."""
    url, timestamp = callback.job.request.callback_url or "", str(int(time.time()))
    body = schemas.Job.of(callback.job).model_dump_json().encode()
    key = base64.b64decode(secret.removeprefix("whsec_"))
    signature = hmac.digest(key, f"{callback.name}.{timestamp}.".encode() + body, "sha256")
    headers = {
        "Content-Type": "application/json",
        "Webhook-Id": callback.name,
        "Webhook-Timestamp": timestamp,
        "Webhook-Signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    try:
        check_url(url, settings)  # The list may have changed since.
        request = httpx.Request("POST", url, content=body, headers=headers)
        async with asyncio.timeout(TIMEOUT):
            reply = await http.handle_async_request(request)
            await reply.aclose()
    except (OptionError, httpx.HTTPError, OSError) as error:
        return str(error) or type(error).__name__
    return None if reply.is_success else f"it answered {reply.status_code}"
