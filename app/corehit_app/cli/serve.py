"""`corehit serve`: the API in this process, with workers and a Redis as its children."""

import argparse
import contextlib
import signal
import socket
import sys

import uvicorn
from redis import RedisError

from corehit.base.errors import OptionError
from corehit.portfolio.resources import MEGABYTE, MemoryBudget, default_threads
from corehit_app.api.access import is_loopback
from corehit_app.api.application import create_application
from corehit_app.api.service import Service
from corehit_app.cli.listener import listen
from corehit_workers import children
from corehit_workers.children import Child
from corehit_workers.logs import log, start_logging
from corehit_workers.private_redis import private_redis, private_url
from corehit_workers.settings import Settings, variable
from corehit_workers.store.database import Database
from corehit_workers.store.keys import Keys

SHUTDOWN_PATIENCE = 3
"""Seconds for requests in flight."""

KEEP_ALIVE = 75
"""Seconds for an idle connection: longer than clients and proxies keep one, so they close first."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--host", help="the address to listen on (127.0.0.1)")
    add("--port", help="0 takes a free one (8000)")
    add("--workers", metavar="N", help="0 is the API alone (one for each CPU, up to 4)")
    add("--threads", metavar="N", help="CPUs for a job (an equal share for each worker)")
    add("--redis-url", metavar="URL", help="use this Redis, and start none")
    add("--data-dir", metavar="DIR", help="where the private Redis keeps the jobs")
    add("--allow-anonymous", action="store_true", default=None, help="serve anyone, with no key")


def run(arguments: argparse.Namespace) -> int:
    settings = Settings.load(vars(arguments))
    start_logging(settings.log_format)
    _on_signals(signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        listener = stack.enter_context(listen(settings.host, settings.port))
        kept = []
        if not settings.redis_url:
            redis = private_redis(settings.data_dir, settings.redis_memory_mb)
            kept.append(stack.enter_context(redis))
        redis_url = settings.redis_url or private_url(settings.data_dir)
        service = Service(Database(redis_url, settings.data_dir if kept else None), settings)
        try:
            service.open()
            _check_host(service)
        except RedisError as error:
            log.warning("waiting for Redis: %s", error)
        workers = _start_workers(redis_url, settings)
        stack.callback(children.stop, workers)
        stack.callback(_on_signals, signal.SIG_IGN)  # A second Ctrl-C must not cut the stop short.
        _Server(service, [*kept, *workers]).run([listener])
    return 0


def _check_host(service: Service) -> None:
    """If Redis is away at the start, each caller from the network is told the same."""
    settings = service.settings
    is_meant = is_loopback(settings.host) or settings.allow_anonymous or settings.has_keys
    if not (is_meant or Keys(service.database).all()):
        raise OptionError(
            f"on {settings.host}, anyone who can reach this machine could run jobs. "
            "Run `corehit keys add NAME`, set COREHIT_API_KEYS, or give --allow-anonymous."
        )


def _on_signals(handler: "signal._HANDLER") -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)


def _start_workers(redis_url: str, settings: Settings) -> list[Child]:
    count = default_threads() if settings.workers is None else settings.workers
    threads = settings.threads or max(1, default_threads() // max(1, count))
    memory_mb = settings.memory_mb or MemoryBudget(None).limit / MEGABYTE / max(1, count)
    # By the environment, since a command line would show the URL's password to everyone.
    shares = {
        "redis_url": redis_url,
        "threads": threads,
        "memory_mb": memory_mb,
        "drain_seconds": 0,
    }
    environment = {variable(name): str(value) for name, value in shares.items()}
    command = [sys.executable, "-P", "-m", "corehit_app.cli", "worker"]
    return [Child("a worker", command, environment) for _ in range(count)]


class _Server(uvicorn.Server):
    def __init__(self, service: Service, kept: list[Child]) -> None:
        config = uvicorn.Config(
            create_application(service),
            lifespan="on",
            log_config=None,
            access_log=False,
            loop="asyncio",  # It accepts connections through our listener.
            # Without keys the caller is known by its address, which a header must not replace.
            proxy_headers=service.settings.has_keys or service.settings.allow_anonymous,
            timeout_keep_alive=KEEP_ALIVE,
            timeout_graceful_shutdown=SHUTDOWN_PATIENCE,
        )
        super().__init__(config)
        self._service, self._kept = service, kept

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        for listener in sockets or ():
            host, port = listener.getsockname()[:2]
            log.info("listening on http://%s:%d", f"[{host}]" if ":" in host else host, port)

    async def on_tick(self, counter: int) -> bool:
        for child in self._kept:
            child.revive()
        return await super().on_tick(counter)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.changes.close()
        await super().shutdown(sockets)
