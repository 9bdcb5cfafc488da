"""One job on a service."""

import io
import json
import math
import os
import secrets
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

from corehit.base.cancellation import check_cancelled
from corehit.base.formula import LOWEST_COST
from corehit.base.result import Bounds, Progress, Result, parse_cost
from corehit.client.transport import RETRY_INTERVAL, ServiceError, Transport
from corehit.solving.options import parse_options

if TYPE_CHECKING:
    from corehit.explanation import Explanation
    from corehit.incremental.consequences import Consequences

LONGEST_CALL = 25.0
"""Seconds that one request waits. Proxies cut longer ones."""


def job_path(job_id: str) -> str:
    return "/v1/jobs/" + (quote(job_id, safe="").replace(".", "%2E") or "%20")


def warm_start_text(given: object) -> str:
    if isinstance(given, Mapping):
        return _json(given)
    return ",".join(map(str, parse_options({"warm_start": given}).warm_start))


def _json(data: object) -> str:
    """Variables go by their names, and decimals as strings."""

    def plain(item: Any) -> Any:
        if isinstance(item, Mapping):
            return {getattr(key, "name", key): plain(value) for key, value in item.items()}
        return item

    return json.dumps(plain(data), default=lambda x: x.tolist() if hasattr(x, "tolist") else str(x))


def _argument(name: str, given: Any) -> Any:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return given
    if name == "assume":
        return _json(given) if isinstance(given, Mapping) else ",".join(map(str, given))
    return _json([getattr(each, "name", each) for each in getattr(given, "flat", given)])


class Job:
    """Its properties are as of the last call that reached the service."""

    def __init__(self, transport: Transport, fields: dict[str, Any]) -> None:
        self._transport, self._fields = transport, fields
        self.id: str = fields["id"]
        self._path = job_path(self.id)

    def __repr__(self) -> str:
        return f"<Job {self.id}: {self.state}>"

    @property
    def state(self) -> str:
        """`queued`, `running`, `done`, `cancelled` or `failed`."""
        return str(self._fields["state"])

    @property
    def has_ended(self) -> bool:
        return self.state not in ("queued", "running")

    @property
    def bounds(self) -> Bounds:
        result = Result.from_json(self._fields)
        return Bounds(lower_bound=result.lower_bound, upper_bound=result.upper_bound)

    def to_json(self) -> dict[str, Any]:
        """All its fields, as over REST."""
        return dict(self._fields)

    def refresh(self, wait: float = 0) -> Self:
        """Ask again, after up to `wait` seconds if the job has not ended."""
        query = {"wait": min(wait, LONGEST_CALL)}
        self._fields = self._transport.json("GET", self._path, params=query)
        return self

    def wait(
        self, timeout: float | None = None, on_progress: Callable[[Progress], object] | None = None
    ) -> Result:
        """The result once it is done or cancelled. Raises `ServiceError` if it failed, and
        `TimeoutError` after `timeout` seconds, which leaves it running."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        if on_progress:
            self._follow(on_progress, deadline)
        while not self.refresh(max(0, deadline - time.monotonic())).has_ended:
            if time.monotonic() >= deadline:
                raise TimeoutError(f"job {self.id} is still {self.state}.")
        if self.state == "failed":
            raise ServiceError(self._fields["error"])
        return self._result()

    def result(self) -> Result:
        """The best so far, in any state."""
        return self.refresh()._result()

    def answer(self) -> str:
        """The best so far, as the MaxSAT Evaluation's `s`, `o` and `v` lines."""
        return self._transport.call("GET", f"{self._path}/solution", params={"format": "mse"}).text

    def input(self) -> bytes:
        """The file as it was sent."""
        return self._transport.call("GET", f"{self._path}/input").content

    def save_certificate(self, path: str | os.PathLike[str]) -> None:
        """Download the proof, and any clause form to the path plus `.wcnf`, as `solve` does."""
        self._transport.download(f"{self._path}/certificate", Path(path))
        if self.refresh()._fields["clause_form_bytes"] is not None:
            self._transport.download(f"{self._path}/certificate/clauses", Path(f"{path}.wcnf"))

    def update(self, **changes: Any) -> Self:
        """Give it a new `name`, `tags`, `priority` or `retention`. None stands for the default."""
        body = io.BytesIO(_json(changes).encode())
        self._fields = self._transport.json("PATCH", self._path, body=body)
        return self

    def cancel(self) -> Self:
        """Stop, and keep the bounds and the best model."""
        self._fields = self._transport.json("POST", f"{self._path}/cancel")
        return self

    def resume(self, time_limit: float | None = None, **options: float) -> Self:
        """Reopen it for more seconds, with another `gap`, `target` or limit if given."""
        query = options if time_limit is None else {"time_limit": time_limit, **options}
        self._fields = self._transport.json("POST", f"{self._path}/resume", params=query)
        return self

    def derive(self, changes: Mapping[str, Any], **options: Any) -> "Job":
        """A new job: this one with the changes, and with its options but for those given."""
        key = options.pop("idempotency_key", None) or secrets.token_hex(16)
        body = io.BytesIO(_json({**changes, "options": options}).encode())
        headers = {"Idempotency-Key": key.encode()}
        fields = self._transport.json("POST", f"{self._path}/derive", body=body, headers=headers)
        return Job(self._transport, fields)

    def explain(
        self, time_limit: float | None = None, timeout: float | None = None, assume: Any = None
    ) -> "Explanation":
        """Why it is infeasible. Raises `TimeoutError` after `timeout` seconds of waiting."""
        from corehit.explanation import Explanation  # With it comes PySAT, which is slow to import.

        reply = self._ask("explanation", timeout, time_limit=time_limit, assume=assume)
        return Explanation.from_json(reply)

    def consequences(
        self, assume: Any = None, variables: Iterable[Any] | None = None, **limits: float | None
    ) -> "Consequences":
        """As `corehit.consequences`. The questions take `time_limit` and `timeout` as `explain`."""
        from corehit.incremental.consequences import Consequences

        reply = self._ask("consequences", assume=assume, variables=variables, **limits)
        return Consequences.from_json(reply)

    def repairs(self, count: int | None = None, **given: Any) -> list[Result]:
        return self._list("repairs", count=count, **given)

    def alternatives(self, count: int | None = None, **given: Any) -> list[Result]:
        return self._list("alternatives", count=count, **given)

    def tradeoffs(self, labels: Iterable[str] | None = None, **given: Any) -> list[Result]:
        return self._list("tradeoffs", labels=labels, **given)

    def delete(self) -> None:
        self._transport.call("DELETE", self._path)

    def _list(self, question: str, **given: Any) -> list[Result]:
        """As in Python, a list that a limit has cut short ends with one that is not optimal."""
        reply = self._ask(question, **given)
        results = [Result.from_json(each) for each in reply[question]]
        is_plain = reply["complete"] or any(each.status != "optimal" for each in results)
        return results if is_plain else [*results, Result(lower_bound=LOWEST_COST)]

    def _ask(self, question: str, timeout: float | None = None, **given: Any) -> Any:
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        query = {name: _argument(name, each) for name, each in given.items() if each is not None}
        while True:
            query["wait"] = min(max(0, deadline - time.monotonic()), LONGEST_CALL)
            reply = self._transport.json("GET", f"{self._path}/{question}", params=query)
            if "state" not in reply:
                return reply
            if time.monotonic() >= deadline:
                raise TimeoutError(f"the question about job {self.id} is still {reply['state']}.")

    def _result(self) -> Result:
        result = Result.from_json(self._fields)
        if result.upper_bound is None:
            return result
        best = self._transport.json("GET", f"{self._path}/solution")
        cost = parse_cost(best["cost_text"])  # A running job may have moved on.
        return replace(
            result,
            status=best["status"],
            lower_bound=cost if best["status"] == "optimal" else result.lower_bound,
            upper_bound=cost,
            assignment=best["assignment"],
            violated=best["violated"],
            **Result.names_from_json(best),
        )

    def _follow(self, on_progress: Callable[[Progress], object], deadline: float) -> None:
        last_id = "0"
        while (left := deadline - time.monotonic()) > 0:
            silence = LONGEST_CALL if left == math.inf else 1.0
            for event in self._transport.events(f"{self._path}/events", last_id, silence):
                check_cancelled()
                if event.event == "bounds":
                    last_id = event.id
                    on_progress(Progress.from_json(event.json()))
                if event.event == "end" or time.monotonic() >= deadline:
                    return
            time.sleep(RETRY_INTERVAL)
