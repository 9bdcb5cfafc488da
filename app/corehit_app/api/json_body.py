"""A job whose clauses come as JSON."""

import json
import re
from decimal import Decimal
from typing import IO, Any

from corehit.errors import FormatError, TooLargeError
from corehit.formats.lists import from_lists
from corehit.formats.text import plain_text
from corehit.formula import Formula
from corehit.options import suggestion
from corehit.search.resources import MEGABYTE
from corehit_workers.limits import past_limit

SHAPE = 'Send {"hard": [[1, -2]], "soft": [{"weight": 3, "literals": [2]}]}.'
_MEMBERS = {"hard": list, "soft": list, "options": dict}


def read_document(file: IO[bytes], megabytes: float) -> dict[str, Any] | None:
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
    for name, value in document.items():
        if name not in _MEMBERS:
            raise FormatError(f"the JSON has a member {name!r:.60}. {suggestion(name, _MEMBERS)}")
        if value is not None and not isinstance(value, _MEMBERS[name]):
            kind = "an object" if name == "options" else "a list"
            raise FormatError(f"{name} must be {kind}. {SHAPE}")
    return document


def parse_object(text: bytes) -> dict[str, Any]:
    try:
        # A hook in Python lets the event loop have the interpreter's lock in between.
        document = json.loads(text, parse_float=Decimal, parse_int=lambda digits: int(digits))
    except json.JSONDecodeError as error:
        cause = f"the JSON is broken at column {error.colno}: {error.msg}."
        raise FormatError(cause, error.lineno) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise FormatError("the JSON is not UTF-8, or is nested or sized past reading.") from None
    if not isinstance(document, dict):
        raise FormatError("the JSON must be an object.")
    return document


def formula_in(document: dict[str, Any], round_weights: int | None) -> Formula:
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
