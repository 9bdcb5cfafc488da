"""The routes, the guards and the background work, put together."""

import asyncio
import contextlib
from collections.abc import AsyncIterator

from anyio import to_thread
from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline
from redis import RedisError
from starlette.types import ASGIApp, Receive, Scope, Send

from corehit.warmup import load_reader
from corehit_app.api import (
    bodies,
    certificates,
    jobs,
    listing,
    monitoring,
    page,
    problems,
    questions,
    results,
    teams,
)
from corehit_app.api.callbacks import deliver_for_ever
from corehit_app.api.service import Service
from corehit_workers.store.errors import StoreError
from corehit_workers.store.slots import sweep

SWEEP_INTERVAL = 1.0


def create_application(service: Service) -> FastAPI:
    settings = service.settings

    @contextlib.asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        # Compiled, the reader lets go of the interpreter's lock, and so of the event loop.
        await to_thread.run_sync(load_reader)
        tasks = [asyncio.create_task(work(service)) for work in (_sweep_for_ever, deliver_for_ever)]
        with service.changes.listening():
            yield
        for task in tasks:
            task.cancel()

    application = FastAPIOffline(
        title="corehit",
        summary="Send a MaxSAT formula, watch its bounds close, and fetch a checked model.",
        version="1",
        lifespan=lifespan,
        redoc_url=None,
        root_path=settings.root_path,
        generate_unique_id_function=lambda route: route.name,
    )
    application.state.service = service
    for routes in (jobs, listing, results, certificates, questions, teams, monitoring, page):
        application.include_router(routes.router)
    problems.install(application)
    bodies.install(application)
    if settings.root_path:
        application.add_middleware(_Prefixed, prefix=settings.root_path)
    if settings.cors_origins:
        application.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST", "PATCH", "DELETE"],
            allow_headers=["Authorization", "Idempotency-Key", "Last-Event-ID"],
            expose_headers=["Location", "Retry-After", "Content-Disposition"],
        )
    application.add_middleware(monitoring.Timing, histogram=service.request_seconds)
    return application


class _Prefixed:
    """Puts back the prefix that a proxy may have stripped, as redirects and `/docs` need."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and not f"{scope['path']}/".startswith(f"{self._prefix}/"):
            scope["path"] = self._prefix + scope["path"]
        await self._app(scope, receive, send)


async def _sweep_for_ever(service: Service) -> None:
    while True:
        with contextlib.suppress(RedisError, StoreError):
            await asyncio.to_thread(service.open)
            await asyncio.to_thread(sweep, service.database, service.settings.lease)
        await asyncio.sleep(SWEEP_INTERVAL)
