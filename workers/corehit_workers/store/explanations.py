"""Why a job is infeasible. A job of its own works that out, which no list shows."""

import contextlib
import json
from dataclasses import dataclass, replace

from corehit_workers.store.errors import NoSuchJobError, WrongStateError
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.records import JobRecord

PRIORITY = 101
"""Above any that a user can give: someone is waiting for the answer."""


@dataclass(frozen=True)
class Explainer:
    jobs: Jobs
    parent_id: str

    @property
    def id(self) -> str:
        return f"{self.parent_id}x"  # By this, the scripts delete it with its parent.

    def start(self, time_limit: float | None) -> None:
        """Again only if an operator stopped the last, or if it lacked time and gets more."""
        parent = self.jobs.get(self.parent_id)
        if (status := parent.result.status) != "infeasible":
            raise WrongStateError(
                f"The job is {status}, and only an infeasible one has a conflict."
            )
        with contextlib.suppress(NoSuchJobError):
            job, answer = self.look()
            has_more_time = (time_limit or 0) > job.request.options["time_limit"]
            may_improve = has_more_time and not (answer and json.loads(answer)["minimal"])
            if job.state != "cancelled" and not (job.has_ended and may_improve):
                return
            self._hidden.delete(self.id)
        options = parent.request.options
        options = options | {"time_limit": time_limit or options["time_limit"]}
        request = replace(parent.request, options=options, task="explain", callback_url=None)
        request = replace(request, priority=PRIORITY, workers=1, retention=None)
        attachments = replace(self.jobs.inherited(self.parent_id)[1], checkpoints=[])
        self._hidden.derive(parent, request, attachments, None, self.id)

    def look(self) -> tuple[JobRecord, bytes | None]:
        return self._hidden.explanation(self.id)

    @property
    def _hidden(self) -> Jobs:
        return replace(self.jobs, are_hidden=True)
