"""Changes to a problem in JSON, from which a job is derived. docs/rest.md has the rules."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from corehit.base.errors import FormatError, ModelError
from corehit.base.weights import as_weight
from corehit.formats.json_members import check_members, for_each
from corehit.formats.json_reader import extend_model
from corehit.incremental.editable import Clause, EditableModel, as_clause
from corehit.incremental.live_problem import LiveProblem

OF_CLAUSES = ("hard", "soft", "assume", "cores")
OF_A_MODEL = ("variables", "conditions", "constraints", "weights", "assume", "cores")


@dataclass
class ForOneSolve:
    assumed: set[Hashable] = field(default_factory=set)
    cores: list[list[Any]] = field(default_factory=list)


def apply_changes(problem: LiveProblem, changes: Mapping[str, Any]) -> ForOneSolve:
    """Apply the permanent changes, and return those that hold for one solve."""
    with _blamed():
        if isinstance(problem.editable, EditableModel):
            _change_model(problem.editable, changes)
        else:
            _change_clauses(problem, changes)
    return for_one_solve(problem, changes)


def for_one_solve(problem: LiveProblem, changes: Mapping[str, Any]) -> ForOneSolve:
    rest, editable = ForOneSolve(), problem.editable
    with _blamed():
        rest.assumed.update(editable.literals(changes["assume"]) if changes.get("assume") else ())
    for_each(changes, "cores", lambda members: rest.cores.append(editable.core(members)))
    return rest


def folded(chain: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The permanent changes of a line of jobs, without the weights that later ones replace."""
    result: list[dict[str, Any]] = []
    for changes in chain:
        lasting = {name: v for name, v in changes.items() if v and name not in ("assume", "cores")}
        if result and lasting.keys() <= {"hard", "soft", "weights"}:
            with suppress(ModelError, TypeError, KeyError):  # `apply_changes` will name the fault.
                result[-1], lasting = _merged(result[-1], lasting), {}
        result += filter(None, [lasting])
    return result


def _merged(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    merged = old | new
    if "hard" in new:
        merged["hard"] = [*old.get("hard", ()), *new["hard"]]
    if "soft" in new:
        both = [*old.get("soft", ()), *new["soft"]]
        merged["soft"] = [*{as_clause(each["literals"]): each for each in both}.values()]
    if "weights" in new:
        merged["weights"] = old.get("weights", {}) | new["weights"]
    return merged


@contextmanager
def _blamed() -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise FormatError(f"the changes: {error}") from None


def as_stored(changes: dict[str, Any]) -> dict[str, Any]:
    """New changes, in a form that `apply_changes` reads as they are meant.

    It also replays what format 1 stored, so it keeps the last weight of a repeated soft clause and
    takes null for the default. Here such weights are added up, and null is refused.
    """
    weights = defaultdict[Clause, Fraction](Fraction)

    def add(item: Any) -> None:
        check_members(item, ("weight", "literals"))
        weights[as_clause(item["literals"])] += Fraction(as_weight(item["weight"]))

    def refuse_null(item: Any) -> None:
        if _without_null(item) != item:
            raise ModelError("a weight or rank is null. Give a number, or leave it out for 1.")

    for_each(changes, "soft", add)
    for_each(changes, "constraints", refuse_null)
    soft = [{"weight": weight, "literals": list(clause)} for clause, weight in weights.items()]
    return {**changes, "soft": soft} if len(soft) < len(changes.get("soft") or []) else changes


def _without_null(item: Any) -> Any:
    if not isinstance(item, dict):
        return item
    return {k: v for k, v in item.items() if v is not None or k not in ("weight", "rank")}


def _change_clauses(problem: LiveProblem, changes: Mapping[str, Any]) -> None:
    def set_soft(clause: Any) -> None:
        check_members(clause, ("weight", "literals"))
        problem.set_soft(clause["literals"], clause["weight"])

    check_members(changes, (), OF_CLAUSES)
    for_each(changes, "hard", problem.add_hard)
    for_each(changes, "soft", set_soft)


def _change_model(editable: EditableModel, changes: Mapping[str, Any]) -> None:
    check_members(changes, (), OF_A_MODEL)
    if isinstance(constraints := changes.get("constraints"), list):
        changes = {**changes, "constraints": [*map(_without_null, constraints)]}
    extend_model(editable.model, changes)
    weights = changes.get("weights") or {}
    if not isinstance(weights, Mapping):
        raise ModelError(f"weights must be an object by label, not {weights!r:.60}.")
    for label, weight in weights.items():
        editable.model.set_weight(label, weight)
