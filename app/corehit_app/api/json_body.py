"""A job whose clauses or model come as JSON."""

import io
import json
import re
from itertools import chain
from typing import IO, Any

from corehit.base.errors import FormatError, TooLargeError
from corehit.base.formula import Formula
from corehit.base.options import suggestion
from corehit.formats import json_clauses
from corehit.formats.json_reader import MEMBERS, check_not_empty, parse_object, read_problem
from corehit.formats.text import JSON_START, plain_text
from corehit.formats.writer import write_wcnf
from corehit.modelling.builder import ModelBuilder
from corehit.portfolio.resources import MEGABYTE
from corehit_app.api.screening import HEAD_OF_A_MODEL
from corehit_workers.limits import past_limit
from corehit_workers.store.exact_json import exact_json

_OF_A_MODEL = re.compile(rb'"(variables|conditions|constraints)"\s*+:')
_OPTIONS = re.compile(rb'"options"\s*+:\s*+')
_NEXT_MEMBER = re.compile(rb'\s*+(,(?=\s*+"(%b)")|(?=}\s*+$))' % "|".join(MEMBERS).encode())
_DECODER = json.JSONDecoder()

_KINDS: dict[str, type] = {"hard": list, "soft": list, "options": dict}


def large_model(file: IO[bytes], megabytes: float) -> tuple[IO[bytes], dict[str, Any]] | None:
    """The model without its `options`, and those. None for anything else.

    Nothing more of it is parsed, since that would hold up every other request.
    """
    file.seek(0)
    chunks = plain_text(file)
    text = bytearray(next(chunks))
    if not (JSON_START.match(text) and _OF_A_MODEL.search(text)):
        return None
    while len(text) <= megabytes * MEGABYTE and (chunk := next(chunks, b"")):
        text += chunk
    if len(text) <= min(HEAD_OF_A_MODEL, megabytes * MEGABYTE):
        return None
    if not (key := _OPTIONS.search(text)):
        return file, {}
    if len(text) > megabytes * MEGABYTE:
        cause = past_limit("The JSON", f"{megabytes:g} MB", "max_json_mb")
        raise TooLargeError(f"{cause} A model may be larger if its options are in the query.")
    rest = text[key.end() :].decode(errors="surrogateescape")
    try:
        end = len(text) - len(rest[_DECODER.raw_decode(rest)[1] :].encode(errors="surrogateescape"))
    except (ValueError, RecursionError):
        return None
    if not (following := _NEXT_MEMBER.match(text, end)):
        return None
    options = read_document(io.BytesIO(b"{" + text[key.start() : end] + b"}"), megabytes)
    before = text[: key.start()]
    before = before if following[0].endswith(b",") else before.rstrip().removesuffix(b",")
    return io.BytesIO(before + text[following.end() :]), (options or {})["options"] or {}


def read_document(
    file: IO[bytes], megabytes: float, members: tuple[str, ...] = json_clauses.MEMBERS + MEMBERS
) -> dict[str, Any] | None:
    """None if it is not JSON. The content tells, since curl's Content-Type does not."""
    file.seek(0)
    chunks = plain_text(file)
    head, text = next(chunks), bytearray()
    if not JSON_START.match(head):
        return None
    for chunk in chain([head], chunks):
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
            raise FormatError(f"{name} must be {kind}. {json_clauses.SHAPE}")
    return document


def problem_in(
    document: dict[str, Any], round_weights: int | None
) -> tuple[Formula | ModelBuilder | None, bytes]:
    """With the file that is stored for it. A large model is None: its worker reads it."""
    members = {name: value for name, value in document.items() if name != "options"}
    text = b""
    if members.keys().isdisjoint(json_clauses.MEMBERS):
        # The variables come first, so that the reader sees a model.
        text = exact_json({"variables": [], **members}).encode()
        if len(text) > HEAD_OF_A_MODEL:
            return None, text
    check_not_empty(source := read_problem(members, round_weights))
    return source, b"".join(write_wcnf(source)) if isinstance(source, Formula) else text
