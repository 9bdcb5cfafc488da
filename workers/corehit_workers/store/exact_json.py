"""A user's JSON as text again, with every digit of its decimals."""

import json
import re
import secrets


def exact_json(document: object) -> str:
    """A decimal stays a number, since as a term of a sum a string would be a variable's name.

    A `weight` becomes a string, which reads the same: stored idempotency keys rest on that text.
    """
    mark = secrets.token_hex(8)  # No text of the user's has it.
    text = json.dumps(document, default=lambda number: f"{mark}{number}")
    text = text.replace(f'"weight": "{mark}', '"weight": "')
    return re.sub(f'"{mark}([^"]*)"', r"\1", text)
