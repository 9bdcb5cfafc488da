"""Why a job is infeasible. A job of its own works that out, which no list shows."""

import contextlib
import json
from dataclasses import dataclass, replace

from corehit_workers.store.errors import KeyReusedError, NoSuchJobError, WrongStateError
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.records import JobRecord


@dataclass(frozen=True)
class Explainer:
    jobs: Jobs
    parent_id: str

    @property
    def id(self) -> str:
        return f"{self.parent_id}x"  # By this, the scripts delete it with its parent.

    def start(self, time_limit: float | None) -> None:
        """Unless it has been started, and either had as much time or needed no more."""
        parent = self.jobs.get(self.parent_id)
        if (status := parent.result.status) != "infeasible":
            raise WrongStateError(
                f"The job is {status}, and only an infeasible one has a conflict."
            )
        with contextlib.suppress(NoSuchJobError):
            job, answer = self.look()
            has_more_time = (time_limit or 0) > job.request.options["time_limit"]
            if not (job.has_ended and has_more_time) or (answer and json.loads(answer)["minimal"]):
                return
            self._hidden.delete(self.id)
        options = parent.request.options
        options = options | {"time_limit": time_limit or options["time_limit"]}
        request = replace(parent.request, options=options, workers=1, task="explain")
        attachments = replace(self.jobs.inherited(self.parent_id)[1], checkpoints=[])
        with contextlib.suppress(KeyReusedError):  # Another caller was quicker.
            self._hidden.derive(parent, request, attachments, self.id, self.id)

    def look(self) -> tuple[JobRecord, bytes | None]:
        return self._hidden.explanation(self.id)

    @property
    def _hidden(self) -> Jobs:
        return replace(self.jobs, owner=f"{self.jobs.owner}+explanations")
