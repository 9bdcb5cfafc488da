"""A model from its JSON form. docs/model-json.md has the rules."""

import json
from collections import Counter
from collections.abc import Mapping
from functools import partial
from itertools import pairwise
from typing import Any

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import FormatError, ModelError
from corehit.base.formula import Formula
from corehit.formats import json_clauses
from corehit.formats.json_bulk import ScannedConstraints
from corehit.formats.json_expressions import ExpressionReader
from corehit.formats.json_members import (
    TOO_DEEP,
    as_list,
    check_members,
    for_each,
    kind_of,
    parse_decimal,
)
from corehit.modelling.arguments import whole
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.statement import HIGHEST_NUMBER

FORMAT = 1
MEMBERS = ("variables", "conditions", "constraints", "numbers", "declared_variables", "format")

_OBJECTIVE_DETAILS = ("label", "weight", "rank")


def parse_document(text: bytes, as_format_1: bool = False) -> dict[str, Any]:
    """As `parse_object`, but long `constraints` are in a form that only `extend_model` reads."""
    if not as_format_1 and (scanned := ScannedConstraints.of(text)):
        return _parse_part(scanned.without_items(), text) | {"constraints": scanned}
    return parse_object(text, as_format_1)


def _parse_part(part: bytes, whole: bytes) -> dict[str, Any]:
    try:
        return parse_object(part)
    except FormatError as error:
        if error.line:  # Only the whole text shows the right line and column.
            parse_object(whole)
        raise


def parse_object(text: bytes, as_format_1: bool = False) -> dict[str, Any]:
    """In format 1, the last of a repeated key won, and a null weight or rank was the default."""
    try:
        # Hooks in Python let other threads have the GIL in between.
        document = json.loads(
            text,
            object_pairs_hook=_object_of_format_1 if as_format_1 else _object,
            parse_float=parse_decimal,
            parse_int=_integer,
        )
    except FormatError:
        raise
    except json.JSONDecodeError as error:
        cause = f"the JSON is broken at column {error.colno}: {error.msg}."
        raise FormatError(cause, error.lineno) from None
    except RecursionError:
        raise FormatError(f"the JSON: {TOO_DEEP}") from None
    except (ValueError, ArithmeticError):
        raise FormatError("the JSON is not UTF-8, or has a number too long to read.") from None
    if not isinstance(document, dict):
        raise FormatError("the JSON must be an object.")
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    check_cancelled()
    members = dict(pairs)
    if len(members) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise FormatError(
            f"the JSON has the key {key!r:.60} twice in one object. Keep one of the two, or give "
            "each an object of its own."
        )
    return members


def _object_of_format_1(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    check_cancelled()
    return {k: v for k, v in dict(pairs).items() if v is not None or k not in ("weight", "rank")}


def _integer(digits: str) -> int:
    check_cancelled()
    return int(digits)


def read_problem(document: dict[str, Any], round_weights: int | None) -> Formula | ModelBuilder:
    if document and document.keys().isdisjoint(json_clauses.MEMBERS):
        return read_model(document)
    try:
        check_members(document, (), json_clauses.MEMBERS)
    except ModelError as error:
        raise FormatError(f"the clauses: {error}") from None
    return json_clauses.read_clauses(document, round_weights)


def check_not_empty(problem: Formula | ModelBuilder) -> None:
    if isinstance(problem, Formula):
        if not problem.hard_count + problem.soft_count:
            raise FormatError(f"the JSON has no clauses. {json_clauses.SHAPE}")
    elif not problem._statement.rules:
        raise FormatError('the JSON has no constraints. If that is meant, add {"require": true}.')


def read_model(document: Mapping[str, Any]) -> ModelBuilder:
    try:
        check_members(document, (), MEMBERS)
        declared = whole(document.get("declared_variables", 0))
    except ModelError as error:
        raise FormatError(f"the model: {error}") from None
    if document.get("format", FORMAT) != FORMAT:
        raise FormatError(f"this release reads models of format {FORMAT} only. Upgrade corehit.")
    model = ModelBuilder()
    extend_model(model, document)
    model._statement.declared_variables = min(declared, HIGHEST_NUMBER)
    numbers = model._statement.file_numbers
    for_each(document, "numbers", lambda number: numbers.append(whole(number)))
    steps = pairwise([0, *numbers, HIGHEST_NUMBER + 1])
    if len(numbers) > model._statement.size or any(one >= other for one, other in steps):
        raise FormatError("numbers must ascend from 1 or more, with one for each variable.")
    return model


def extend_model(model: ModelBuilder, document: Mapping[str, Any]) -> None:
    """Add the document's `variables` and `constraints`, which may refer to its `conditions`."""
    reader = ExpressionReader(model)
    for_each(document, "variables", lambda item: _declare(model, item))
    for_each(document, "conditions", reader.define)
    add, scanned = partial(_add, model, reader), document.get("constraints")
    if isinstance(scanned, ScannedConstraints):
        for first, items in scanned.add_clauses(model._statement):
            part = _parse_part(b'{"constraints": [%b]}' % items, scanned.text)
            for_each(part, "constraints", add, first)
    else:
        for_each(document, "constraints", add)


def _declare(model: ModelBuilder, item: Any) -> None:
    check_members(item, ("name",), ("values", "min", "max"))
    if "values" in item:
        check_members(item, ("name", "values"))
        model.choice(item["name"], as_list(item["values"]))
    elif len(item) > 1:
        check_members(item, ("name", "min", "max"))
        model.integer(item["name"], item["min"], item["max"])
    else:
        model.boolean(item["name"])


def _add(model: ModelBuilder, reader: ExpressionReader, item: Any) -> None:
    kind = kind_of(item, ("require", "prefer", "minimise", "maximise", "minimize", "maximize"))
    check_members(item, (kind,), ("label",) if kind == "require" else _OBJECTIVE_DETAILS)
    details = {name: item[name] for name in _OBJECTIVE_DETAILS if name in item}
    read = reader.condition if kind in ("require", "prefer") else reader.sum
    getattr(model, kind)(read(item[kind], 0), **details)
