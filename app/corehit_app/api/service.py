"""What the routes of one API process share."""

import math
import time
from typing import Annotated

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Request
from prometheus_client import Histogram

from corehit_app.api.changes import Changes
from corehit_workers.settings import Settings
from corehit_workers.store.database import Database
from corehit_workers.store.keys import FRESH_SECONDS, Key, Keys
from corehit_workers.store.opening import open_store

MOST_HEAVY_CALLS = 4
"""Uploads being checked and models being written out at a time. It bounds the memory."""


class Service:
    def __init__(self, database: Database, settings: Settings) -> None:
        self.database, self.settings = database, settings
        self.changes = Changes(database)
        self.heavy_calls = CapacityLimiter(MOST_HEAVY_CALLS)
        self.request_seconds = Histogram(
            "corehit_http_request_seconds",
            "Time to the start of the reply.",
            ["route", "status"],
            buckets=(0.005, 0.025, 0.1, 0.5, 2.5, 10, 60),
            registry=None,
        )
        self._is_open = False
        self._keys: tuple[float, dict[str | None, Key]] = -math.inf, {}

    def open(self) -> None:
        """Before the first use of Redis, which may have been away at the start."""
        if not self._is_open:
            open_store(self.database)
            self._is_open = True

    async def named_keys(self) -> dict[str | None, Key]:
        """By their digests. Every route for jobs asks for these first."""
        if time.monotonic() - self._keys[0] > FRESH_SECONDS:
            await to_thread.run_sync(self._read_keys)
        return self._keys[1]

    def _read_keys(self) -> None:
        self.open()
        self._keys = time.monotonic(), {key.digest: key for key in Keys(self.database).all()}


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
