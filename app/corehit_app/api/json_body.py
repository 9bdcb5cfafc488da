"""A job whose clauses or model come as JSON."""

import json
import re
from typing import IO, Any

from corehit.errors import FormatError, TooLargeError
from corehit.formats.json_reader import MEMBERS, parse_object, read_model
from corehit.formats.lists import from_lists
from corehit.formats.text import plain_text
from corehit.formats.writer import write_wcnf
from corehit.formula import Formula
from corehit.modelling.model import Model
from corehit.options import suggestion
from corehit.search.resources import MEGABYTE
from corehit_workers.limits import past_limit

SHAPE = 'Send {"hard": [[1, -2]], "soft": [{"weight": 3, "literals": [2]}]}.'
_CLAUSES = ("hard", "soft")
_KINDS: dict[str, type] = {"hard": list, "soft": list, "options": dict}


def read_document(
    file: IO[bytes], megabytes: float, members: tuple[str, ...] = _CLAUSES + MEMBERS
) -> dict[str, Any] | None:
    """None if it is not JSON. The content tells, since curl's Content-Type does not."""
    file.seek(0)
    chunks = plain_text(file)
    text = bytearray(next(chunks))
    if not re.match(rb"\s*\{", text):
        return None
    for chunk in chunks:  # There is always another, if only an empty one.
        text += chunk
        if len(text) > megabytes * MEGABYTE:
            cause = past_limit("The JSON", f"{megabytes:g} MB", "max_json_mb")
            raise TooLargeError(f"{cause} Send a WCNF file instead.")
    document = parse_object(bytes(text))
    kinds = {name: _KINDS.get(name, object) for name in (*members, "options")}
    for name, value in document.items():
        if name not in kinds:
            raise FormatError(f"the JSON has a member {name!r:.60}. {suggestion(name, kinds)}")
        if value is not None and not isinstance(value, kinds[name]):
            kind = "an object" if name == "options" else "a list"
            raise FormatError(f"{name} must be {kind}. {SHAPE}")
    return document


def problem_in(
    document: dict[str, Any], round_weights: int | None
) -> tuple[Formula | Model, bytes]:
    """With the file that is stored for it."""
    members = {name: value for name, value in document.items() if name != "options"}
    if members.keys() <= set(_CLAUSES):
        formula = _formula_in(members, round_weights)
        return formula, b"".join(write_wcnf(formula))
    model = read_model(members)
    # The variables lead, since a reader knows a model by them. Only weights can be decimals.
    return model, json.dumps({"variables": [], **members}, default=str).encode()


def _formula_in(document: dict[str, Any], round_weights: int | None) -> Formula:
    hard, soft = document.get("hard") or [], document.get("soft") or []
    for number, clause in enumerate(hard, 1):
        if not isinstance(clause, list):
            raise FormatError(f"hard clause {number} is not a list of literals. {SHAPE}")
    for number, clause in enumerate(soft, 1):
        has_members = isinstance(clause, dict) and clause.keys() == {"weight", "literals"}
        if not has_members or not isinstance(clause["literals"], list):
            raise FormatError(f"soft clause {number} needs just a weight and literals. {SHAPE}")
    literals, weights = ([clause[name] for clause in soft] for name in ("literals", "weight"))
    return from_lists(hard, literals, weights, round_weights)
