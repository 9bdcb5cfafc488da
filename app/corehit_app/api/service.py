"""What the routes of one API process share."""

from typing import Annotated

from anyio import CapacityLimiter
from fastapi import Depends, Request
from prometheus_client import Histogram

from corehit_app.api.changes import Changes
from corehit_workers.settings import Settings
from corehit_workers.store.database import Database

MOST_HEAVY_CALLS = 4
"""Uploads being checked and models being written out at a time. It bounds the memory."""


class Service:
    def __init__(self, redis_url: str, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(redis_url)
        self.changes = Changes(self.database)
        self.heavy_calls = CapacityLimiter(MOST_HEAVY_CALLS)
        self.request_seconds = Histogram(
            "corehit_http_request_seconds",
            "Time to the start of the reply.",
            ["route", "status"],
            buckets=(0.005, 0.025, 0.1, 0.5, 2.5, 10, 60),
            registry=None,
        )


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
