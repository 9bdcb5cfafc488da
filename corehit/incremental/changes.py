"""Changes to a problem in JSON, from which a job is derived. docs/rest.md has the rules."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from corehit.base.errors import FormatError, ModelError
from corehit.base.weights import ExactWeight, parse_weight
from corehit.formats.json_reader import check_members, extend_model, for_each
from corehit.incremental.draft import Clause, ClauseDraft, Draft, ModelDraft, as_clause

OF_CLAUSES = ("hard", "soft", "assume", "cores")
OF_A_MODEL = ("variables", "constraints", "weights", "assume", "cores")


@dataclass
class ForOneSolve:
    assumed: set[int] = field(default_factory=set)
    cores: list[list[Any]] = field(default_factory=list)


def apply_changes(draft: Draft, changes: Mapping[str, Any]) -> ForOneSolve:
    """Apply the permanent changes, and return those that hold for one solve."""
    rest = ForOneSolve()
    try:
        if isinstance(draft, ClauseDraft):
            _change_clauses(draft, changes)
        else:
            _change_model(draft, changes)
        if changes.get("assume"):
            rest.assumed.update(draft.literals(changes["assume"]))
    except ModelError as error:
        raise FormatError(f"the changes: {error}") from None
    for_each(changes, "cores", lambda members: rest.cores.append(draft.core(members)))
    return rest


def with_repeats_added(changes: dict[str, Any]) -> dict[str, Any]:
    """Each soft clause once, with the sum of its weights, since `apply_changes` sets a weight."""
    weights: dict[Clause, ExactWeight] = {}

    def add(item: Any) -> None:
        check_members(item, ("weight", "literals"))
        clause, weight = as_clause(item["literals"]), parse_weight(item["weight"])
        if weight is None:
            raise ModelError(
                f"the weight {item['weight']!r:.40} is not a number from 0 up. "
                "For a reward, give the opposite condition a positive weight."
            )
        weights[clause] = (
            Fraction(weights[clause]) + Fraction(weight) if clause in weights else weight
        )

    for_each(changes, "soft", add)
    soft = [{"weight": weight, "literals": list(clause)} for clause, weight in weights.items()]
    return {**changes, "soft": soft} if soft else changes


def _change_clauses(draft: ClauseDraft, changes: Mapping[str, Any]) -> None:
    def set_soft(clause: Any) -> None:
        check_members(clause, ("weight", "literals"))
        draft.set_soft(clause["literals"], clause["weight"])

    check_members(changes, (), OF_CLAUSES)
    for_each(changes, "hard", draft.add_hard)
    for_each(changes, "soft", set_soft)


def _change_model(draft: ModelDraft, changes: Mapping[str, Any]) -> None:
    check_members(changes, (), OF_A_MODEL)
    extend_model(draft.model, changes)
    weights = changes.get("weights") or {}
    if not isinstance(weights, Mapping):
        raise ModelError(f"weights must be an object by label, not {weights!r:.60}.")
    for label, weight in weights.items():
        draft.model.set_weight(label, weight)
