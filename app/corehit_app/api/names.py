"""Refusing a bad name at once, by the outline of a model that a worker has read.

The API never reads a large model itself. Until a worker has, the job or the question that has a bad
name fails there, with the same message.
"""

import copy
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from corehit.incremental.changes import apply_changes
from corehit.incremental.editable import EditableModel
from corehit.incremental.live_problem import LiveProblem
from corehit.modelling.builder import ModelBuilder
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.outlines import decode_outline, get_outline
from corehit_workers.store.records import JobRecord

KEPT_OUTLINES = 4

_model_of = lru_cache(KEPT_OUTLINES)(decode_outline)


def check_changes(
    jobs: Jobs, job: JobRecord, changes: Sequence[Mapping[str, Any]]
) -> EditableModel | None:
    """To the job's file. Returns its outline with them, if it has one."""
    if not (outline := get_outline(jobs.database, job)):
        return None
    model: ModelBuilder = _model_of(outline)
    is_changed = any(each.keys() - {"assume"} for each in changes)
    editable = EditableModel(copy.copy(model) if is_changed else model)
    for each in changes:
        apply_changes(LiveProblem(editable), each)
    return editable


def check_question(jobs: Jobs, job_id: str, arguments: Mapping[str, Any]) -> None:
    differ_on = arguments.get("differ_on")
    others = [*arguments.get("variables", ()), *(differ_on if isinstance(differ_on, list) else ())]
    if not (others or "assume" in arguments):
        return
    if outline := check_changes(jobs, jobs.get(job_id), jobs.changes(job_id).changes):
        outline.literals(arguments.get("assume", {}))
        for name in others:
            outline.model._statement.variable(name)
