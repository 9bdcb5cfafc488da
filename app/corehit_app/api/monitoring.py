"""Probes and Prometheus metrics. They need no key, and say nothing of any one job or team."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

from fastapi import APIRouter, Depends, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from corehit_app.api import problems
from corehit_app.api.access import refuse_other_sites
from corehit_app.api.schemas import Health
from corehit_app.api.service import TheService
from corehit_workers.store.opening import open_store
from corehit_workers.store.records import State
from corehit_workers.store.totals import Totals

router = APIRouter(tags=["monitoring"], responses={503: problems.DOCUMENTED[503]})


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def health() -> Health:
    """The API process is alive."""
    return Health()


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz")
def readiness(service: TheService) -> Health:
    """Redis takes writes, and holds a format that this release reads."""
    open_store(service.database)
    service.database.check_writable()
    return Health()


@router.get(
    "/metrics", response_class=PlainTextResponse, dependencies=[Depends(refuse_other_sites)]
)
def metrics(service: TheService) -> Response:
    """In Prometheus's text format."""
    collectors = (_Collector(Totals.take(service.database)), service.request_seconds)
    return Response(b"".join(map(generate_latest, collectors)), media_type=CONTENT_TYPE_PLAIN_0_0_4)


@dataclass
class _Collector(Collector):
    """They come from Redis, so every API process gives the same."""

    totals: Totals

    def collect(self) -> Iterator[Metric]:
        totals, counts, states = self.totals, self.totals.counts, get_args(State)
        jobs = GaugeMetricFamily("corehit_jobs", "Jobs that are stored.", labels=["state"])
        ended = CounterMetricFamily("corehit_jobs_ended", "Jobs that ended.", labels=["state"])
        for state in states:
            jobs.add_metric([state], counts[state])
            if state not in ("queued", "running"):
                ended.add_metric([state], counts[f"ended:{state}"])
        yield from (jobs, ended)
        for name, meaning, value in [
            ("jobs_submitted", "Jobs that were accepted.", counts["submitted"]),
            ("workers_lost", "Times that a job lost a worker.", counts["losses"]),
        ]:
            yield CounterMetricFamily(f"corehit_{name}", meaning, value)
        wanted = totals.claimable_slots + totals.busy_workers
        gauges = [
            ("workers", "Workers that were heard from lately.", totals.workers),
            ("workers_busy", "Workers that have a job.", totals.busy_workers),
            ("workers_wanted", "Workers that jobs could use, within their teams' limits.", wanted),
        ]
        if totals.memory:
            gauges += [
                ("redis_used_bytes", "The memory that Redis uses.", totals.memory[0]),
                ("redis_max_bytes", "Redis's maxmemory, or 0 for none.", totals.memory[1]),
            ]
        for name, meaning, value in gauges:
            yield GaugeMetricFamily(f"corehit_{name}", meaning, value)


class Timing:
    def __init__(self, app: ASGIApp, histogram: Histogram) -> None:
        self._app, self._histogram = app, histogram

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        start = time.monotonic()

        async def timed(message: Message) -> None:
            if message["type"] == "http.response.start":
                route = getattr(scope.get("route"), "name", "other")
                self._histogram.labels(route, message["status"]).observe(time.monotonic() - start)
            await send(message)

        await self._app(scope, receive, timed)
