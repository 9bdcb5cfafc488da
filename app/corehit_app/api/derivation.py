"""From a job and some changes to a new job. All of it blocks, so it runs on a thread."""

import contextlib
import io
import json
from dataclasses import replace
from decimal import Decimal
from typing import IO, Any

from corehit.base.errors import FormatError
from corehit.base.formula import LOWEST_COST
from corehit.base.options import parse_table
from corehit.incremental.changes import OF_A_MODEL, OF_CLAUSES, apply_changes, as_stored, folded
from corehit.incremental.editable import as_editable
from corehit.incremental.live_problem import LiveProblem
from corehit_app.api import intake, json_body, names, parameters
from corehit_app.api.screening import (
    HEAD_OF_A_MODEL,
    TooLongToReadError,
    read_if_small,
    screen_problem,
)
from corehit_workers.settings import Settings
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.records import JobRecord

SHAPE = 'Send the changes as JSON, such as {"hard": [[-3]]} or {"weights": {"a label": 5}}.'


def derive(
    jobs: Jobs,
    parent_id: str,
    body: IO[bytes],
    query: list[tuple[str, str]],
    settings: Settings,
    idempotency_key: str | None,
) -> tuple[JobRecord, float]:
    """The new job, and how many seconds the reply may wait for it."""
    changes = json_body.read_document(body, settings.max_json_mb, (*OF_CLAUSES, *OF_A_MODEL))
    if changes is None:
        raise FormatError(f"the body is not a JSON object. {SHAPE}")
    parent, inherited = jobs.inherited(parent_id)
    given = [*(changes.pop("options", None) or {}).items(), *query]
    values = parse_table(parameters.DERIVE, [*_settings_of(parent, given), *given])
    for name in parameters.READING:
        values[name] = getattr(parent.request.reading, name)
    intake.check_limits(values, settings)
    request = replace(
        intake.request_of(values, settings),
        parent=parent.id,
        file_format=parent.request.file_format,
        has_lines=parent.request.has_lines,
    )
    # The parent's assumptions say whether what it learned holds here.
    assumed = [{"assume": each["assume"]} for each in inherited.changes[-1:] if each.get("assume")]
    chain = [*folded(inherited.changes), *assumed, as_stored(_with_weights_as_text(changes))]
    attachments = replace(inherited, warm_start=values["warm_start"], changes=chain)
    may_lower = changes.keys() - set(OF_CLAUSES)
    floor = str(LOWEST_COST) if may_lower else parent.request.floor
    constraints = [[each.get(name) for name in OF_A_MODEL] for each in chain]
    # A worker finds what is wrong with larger changes to a model, and what no outline shows.
    if len(json.dumps(constraints, default=str)) <= HEAD_OF_A_MODEL:
        outline = names.check_changes(jobs, parent, chain)
        is_settled = outline and changes.keys() <= {"assume"} and not values["warm_start"]
        if not is_settled and (stored := parent.files["instance"]).chunks == 1:
            file = io.BytesIO(b"".join(stored.read(jobs.database)))
            with contextlib.suppress(TooLongToReadError):
                problem = LiveProblem(
                    as_editable(read_if_small(file, request.reading, request.limits))
                )
                for each in chain:
                    apply_changes(problem, each)
                changed = problem.editable.source((), request.reading)
                floor = screen_problem(changed, values, request.limits)
    request = replace(request, floor=floor)
    return jobs.derive(parent, request, attachments, idempotency_key), values["wait"]


def _with_weights_as_text(changes: dict[str, Any]) -> dict[str, Any]:
    """As `exact_json` writes a `weight`, and for the same reason."""
    if not isinstance(weights := changes.get("weights"), dict):
        return changes
    texts = {label: str(each) for label, each in weights.items() if isinstance(each, Decimal)}
    return changes | {"weights": weights | texts}


def _settings_of(parent: JobRecord, given: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """Those that a derived job takes over, unless it is given others."""
    request = parent.request
    kept = ("name", "tags", "priority", "workers", "retention", "callback_url", "certificate")
    settings = {**request.options, **{name: getattr(request, name) for name in kept}}
    others = parameters.DERIVE.keys() - dict(given).keys()
    return [*((name, settings.get(name)) for name in others), ("reusable", True)]
