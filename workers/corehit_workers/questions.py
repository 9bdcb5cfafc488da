"""The answer to a question about a job, in JSON. docs/rest.md has the shapes."""

import copy
import json
from collections.abc import Callable, Container, Iterator
from dataclasses import replace
from typing import Any

from corehit.base.options import Options
from corehit.base.result import Result
from corehit.explanation import Explanation, find_conflict
from corehit.incremental.alternatives import alternatives
from corehit.incremental.consequences import Consequences
from corehit.incremental.editable import Editable, EditableModel
from corehit.incremental.enumeration import list_to_json
from corehit.incremental.live_problem import LiveProblem
from corehit.incremental.repairs import repairs
from corehit.incremental.solver import Changed
from corehit.incremental.tradeoffs import tradeoffs
from corehit.portfolio.resources import MEGABYTE
from corehit_workers.store.records import JobRequest

LONGEST_LIST = 64 * MEGABYTE
"""Of JSON. A list ends with the result that passes this."""

_LISTS: dict[str, Callable[..., Iterator[Result]]] = {
    "repairs": repairs,
    "alternatives": alternatives,
    "tradeoffs": tradeoffs,
}


def answer(
    request: JobRequest,
    problem: LiveProblem,
    assumed: set[Any],
    options: Options,
    should_stop: Callable[[], bool],
) -> tuple[str, bool]:
    """With whether it is complete."""
    given = dict(request.question)
    if more := given.pop("assume", None):
        assumed = assumed.union(problem.editable.literals(more))
    if request.task == "consequences":
        found = problem.consequences(options, assumed, given.get("variables"), should_stop)
        shown = sorted(assumed, key=repr)
        is_named = problem.editable.is_model
        choices = dict(shown) if is_named else {abs(each): each > 0 for each in shown}
        rest = {"assumed": choices, "domains": _domains(problem.editable, found.possible)}
        return json.dumps(found.to_json() | rest), found.complete
    source = Changed(copy.copy(problem.editable), assumed, request.reading)
    if request.task == "explain":
        explanation = find_conflict(source, should_stop)
        if not request.has_lines:
            conflict = [replace(culprit, line=None) for culprit in explanation.conflict]
            explanation = replace(explanation, conflict=conflict)
        is_settled = explanation.minimal or explanation.status == "feasible"
        return json.dumps(explanation.to_json()), is_settled
    count = given.pop("count")
    results = _LISTS[request.task](source, should_stop=should_stop, **given, **vars(options))
    return list_to_json(request.task, results, count, LONGEST_LIST)


def _domains(editable: Editable, names: Container[str]) -> dict[str, Any]:
    choices = editable.model._statement.choices if isinstance(editable, EditableModel) else ()
    return {each.name: each.values for each in choices if each.name in names}


def nothing_known(task: str) -> str:
    """For a limit that came while the file was read."""
    if task in _LISTS:
        return json.dumps({task: [], "complete": False})
    empty = Explanation().to_json() if task == "explain" else Consequences().to_json()
    return json.dumps(empty)
