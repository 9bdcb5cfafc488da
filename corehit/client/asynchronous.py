"""The client for asyncio. Each call is the blocking client's, in a thread."""

from collections.abc import AsyncIterator, Callable, Coroutine
from functools import partial, wraps
from typing import Any, Self, TypeVar

from corehit.base.result import Bounds, Progress, Result
from corehit.base.threads import in_thread, on_the_loop
from corehit.client.client import Client
from corehit.client.job import Job

Value = TypeVar("Value")
Awaited = Callable[..., Coroutine[Any, Any, Value]]


def _awaited(method: Callable[..., Value]) -> Awaited[Value]:
    @wraps(method)
    async def call(self: Any, /, *given: Any, **named: Any) -> Value:
        return await in_thread(partial(method, self._blocking, *given, **named))

    return call


def _giving_a_job(method: Callable[..., Job]) -> Awaited["AsyncJob"]:
    @wraps(method)
    async def call(self: Any, /, *given: Any, **named: Any) -> "AsyncJob":
        job = await _awaited(method)(self, *given, **named)
        return self if job is self._blocking else AsyncJob(job)

    return call


class AsyncJob:
    """A `Job` whose calls are awaited. Cancelling one leaves the job as it is."""

    def __init__(self, job: Job) -> None:
        self._blocking, self.id = job, job.id

    def __repr__(self) -> str:
        return repr(self._blocking)

    @property
    def state(self) -> str:
        return self._blocking.state

    @property
    def has_ended(self) -> bool:
        return self._blocking.has_ended

    @property
    def bounds(self) -> Bounds:
        return self._blocking.bounds

    def to_json(self) -> dict[str, Any]:
        return self._blocking.to_json()

    async def wait(
        self, timeout: float | None = None, on_progress: Callable[[Progress], object] | None = None
    ) -> Result:
        return await in_thread(partial(self._blocking.wait, timeout, on_the_loop(on_progress)))

    refresh = _giving_a_job(Job.refresh)
    update = _giving_a_job(Job.update)
    cancel = _giving_a_job(Job.cancel)
    resume = _giving_a_job(Job.resume)
    derive = _giving_a_job(Job.derive)
    result = _awaited(Job.result)
    answer = _awaited(Job.answer)
    input = _awaited(Job.input)
    save_certificate = _awaited(Job.save_certificate)
    explain = _awaited(Job.explain)
    consequences = _awaited(Job.consequences)
    repairs = _awaited(Job.repairs)
    alternatives = _awaited(Job.alternatives)
    tradeoffs = _awaited(Job.tradeoffs)
    delete = _awaited(Job.delete)


class AsyncClient:
    """A `Client` whose calls are awaited."""

    def __init__(self, url: str | None = None, *, api_key: str | None = None) -> None:
        self._blocking = Client(url, api_key=api_key)

    async def jobs(self, **filters: Any) -> AsyncIterator[AsyncJob]:
        jobs = self._blocking.jobs(**filters)
        while job := await in_thread(partial(next, jobs, None)):
            yield AsyncJob(job)

    submit = _giving_a_job(Client.submit)
    job = _giving_a_job(Client.job)
    export = _awaited(Client.export)
    delete_jobs = _awaited(Client.delete_jobs)
    usage = _awaited(Client.usage)
    close = aclose = _awaited(Client.close)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
