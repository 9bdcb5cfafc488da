"""Clauses in JSON: `{"hard": [[1, -2]], "soft": [{"weight": 3, "literals": [2]}]}`."""

from typing import Any

from corehit.base.errors import FormatError
from corehit.base.formula import Formula
from corehit.formats.lists import from_lists

MEMBERS = ("hard", "soft")
SHAPE = 'Send {"hard": [[1, -2]], "soft": [{"weight": 3, "literals": [2]}]}.'


def read_clauses(document: dict[str, Any], round_weights: int | None) -> Formula:
    given = {name: value for name, value in document.items() if value is not None}
    hard, soft = given.get("hard", []), given.get("soft", [])
    if not (isinstance(hard, list) and isinstance(soft, list)):
        raise FormatError(f"hard and soft must be lists. {SHAPE}")
    for number, clause in enumerate(hard, 1):
        if not isinstance(clause, list):
            raise FormatError(f"hard clause {number} is not a list of literals. {SHAPE}")
    for number, clause in enumerate(soft, 1):
        has_members = isinstance(clause, dict) and clause.keys() == {"weight", "literals"}
        if not has_members or not isinstance(clause["literals"], list):
            raise FormatError(f"soft clause {number} needs just a weight and literals. {SHAPE}")
    literals, weights = ([clause[name] for clause in soft] for name in ("literals", "weight"))
    return from_lists(hard, literals, weights, round_weights)
