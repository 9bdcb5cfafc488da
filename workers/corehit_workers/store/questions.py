"""Questions about a job. Each is worked out by a job of its own, which no list shows."""

import contextlib
import json
from dataclasses import dataclass, field, replace
from typing import Any

from corehit_workers.store.errors import NoSuchJobError, TooManyQuestionsError, WrongStateError
from corehit_workers.store.idempotency import digest
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.records import JobRecord, Task

PRIORITY = 101
"""Above any that a user can give: someone is waiting for the answer."""

_EARLY_ENDS = ("gap", "target", "stall_limit", "work_limit")
"""Options that are about the job's own solve."""


@dataclass(frozen=True)
class Question:
    jobs: Jobs
    parent_id: str
    task: Task
    arguments: dict[str, Any] = field(default_factory=dict)

    @property
    def id(self) -> str:
        if self._is_why_infeasible:
            return f"{self.parent_id}x"
        text = json.dumps([self.task, self.arguments], sort_keys=True, default=str)
        return f"{self.parent_id}q{digest(text)[:16]}"

    def start(self, time_limit: float | None) -> None:
        """Again only if an operator stopped the last, or if it lacked time and gets more."""
        parent = self.jobs.get(self.parent_id)
        if self._is_why_infeasible and (status := parent.result.status) != "infeasible":
            raise WrongStateError(
                f"The job is {status}, and only an infeasible one has a conflict."
            )
        with contextlib.suppress(NoSuchJobError):
            job = self._hidden.get(self.id)
            has_more_time = (time_limit or 0) > job.request.options["time_limit"]
            may_improve = job.has_ended and has_more_time and job.stop_reason != "optimal"
            if job.state != "cancelled" and not may_improve:
                return
            self._hidden.delete(self.id)
        options = {n: v for n, v in parent.request.options.items() if n not in _EARLY_ENDS}
        options["time_limit"] = time_limit or options["time_limit"]
        request = replace(parent.request, options=options, task=self.task, callback_url=None)
        request = replace(request, priority=PRIORITY, workers=1, retention=None)
        request = replace(request, parent=parent.id, question=self.arguments)
        with contextlib.suppress(TooManyQuestionsError):
            self._hidden.derive(parent, request, self.jobs.changes(parent.id), None, self.id)

    def look(self, time_limit: float | None = None) -> tuple[JobRecord | None, bytes | None]:
        """It has no job if there was no room, or newer answers took its place. Then it starts."""
        with contextlib.suppress(NoSuchJobError):
            return self._hidden.answer(self.id)
        self.start(time_limit)
        return None, None

    @property
    def _is_why_infeasible(self) -> bool:
        return self.task == "explain" and not self.arguments

    @property
    def _hidden(self) -> Jobs:
        return replace(self.jobs, are_hidden=True)
