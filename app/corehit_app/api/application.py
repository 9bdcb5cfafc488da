"""The routes, the guards and the background work, put together."""

import asyncio
import contextlib
from collections.abc import AsyncIterator

from anyio import to_thread
from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from redis import RedisError

from corehit.warmup import load_reader
from corehit_app.api import jobs, monitoring, page, problems, results
from corehit_app.api.access import SameSiteOnly
from corehit_app.api.service import Service
from corehit_workers.store.slots import sweep

SWEEP_INTERVAL = 1.0


def create_application(service: Service) -> FastAPI:
    @contextlib.asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        # Compiled, the reader lets go of the interpreter's lock, and so of the event loop.
        await to_thread.run_sync(load_reader)
        sweeping = asyncio.create_task(_sweep_for_ever(service))
        with service.changes.listening():
            yield
        sweeping.cancel()

    application = FastAPIOffline(
        title="corehit",
        summary="Send a MaxSAT formula, watch its bounds close, and fetch a checked model.",
        version="1",
        lifespan=lifespan,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    application.state.service = service
    for router in (jobs.router, results.router, monitoring.router, page.router):
        application.include_router(router)
    problems.install(application)
    if not service.settings.needs_key:
        application.add_middleware(SameSiteOnly, settings=service.settings)
    application.add_middleware(monitoring.Timing, histogram=service.request_seconds)
    return application


async def _sweep_for_ever(service: Service) -> None:
    while True:
        with contextlib.suppress(RedisError):
            await asyncio.to_thread(sweep, service.database, service.settings.lease)
        await asyncio.sleep(SWEEP_INTERVAL)
