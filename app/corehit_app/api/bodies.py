"""The bodies of requests, for the OpenAPI document.

They are written out, since the routes read their bodies as streams and not through a model.
"""

from typing import Any

from fastapi import FastAPI

from corehit_app.api import parameters
from corehit_app.api.schemas import Problem

Schema = dict[str, Any]


def named(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _list(items: Schema, description: str = "") -> Schema:
    return {"type": "array", "items": items, "description": description}


def _object(properties: Schema, *required: str, is_open: bool = False, **more: Any) -> Schema:
    shape = {"properties": properties, "required": [*required], "additionalProperties": is_open}
    return {"type": "object", **shape, **more}


def _options(table: parameters.Table) -> Schema:
    fields = {name: parameters.schema_of(option) for name, option in table.items()}
    return _object(fields | {"tags": _list(_TEXT)} if "tags" in fields else fields)


_TEXT, _INTEGER, _ANY = {"type": "string"}, {"type": "integer"}, Schema()
_NUMBER, _WEIGHT = {"type": "number"}, {"type": ["number", "string"]}
FILE = {"type": "string", "format": "binary"}
_CLAUSE = _list(_INTEGER, "Signed literals.")
_CONDITION = {"anyOf": [_TEXT, {"type": "boolean"}, named("Condition")]}
_SUM = {"description": "Terms, or one: a name, a condition, a number, a function, [factor, term]."}
_PROBLEM = {
    "hard": _list(_CLAUSE),
    "soft": _list(named("SoftClause")),
    "variables": _list(named("Variable")),
    "conditions": _list(_CONDITION, "To use by index, as {condition: 0}."),
    "constraints": _list(named("Constraint")),
    "options": {"type": "object", "description": "As the query parameters."},
}

SCHEMAS = {
    "Problem": Problem.model_json_schema(),
    "SoftClause": _object({"weight": _WEIGHT, "literals": _CLAUSE}, "weight", "literals"),
    "Variable": _object(
        {"name": _TEXT, "values": _list(_ANY), "min": _INTEGER, "max": _INTEGER},
        "name",
        description="With `values` a choice, with `min` and `max` an integer, or else a Boolean.",
    ),
    "Condition": _object(
        {
            **dict.fromkeys(("not", "if", "then"), _CONDITION),
            **dict.fromkeys(("any", "all", "xor"), _list(_CONDITION)),
            "variable": _TEXT,
            "is": _ANY,
            "sum": _SUM,
            "all_different": _list(_ANY),
            **dict.fromkeys(("at_least", "at_most", "exactly"), _NUMBER),
            "condition": _INTEGER,
            "variables": _list(_ANY),
            **dict.fromkeys(("no_overlap", "cumulative"), _list(named("Task"))),
            "demands": _list(_SUM),
            "capacity": _SUM,
            **dict.fromkeys(("allowed", "forbidden"), _list(_list(_ANY))),
        },
        is_open=True,
        description="One of the conditions or functions in docs/model-json.md.",
    ),
    "Task": _object({"start": _SUM, "duration": _SUM, "present": _CONDITION}, "start", "duration"),
    "Constraint": _object(
        {
            **dict.fromkeys(("require", "prefer"), _CONDITION),
            **dict.fromkeys(("minimise", "maximise"), _SUM),
            "label": _TEXT,
            "weight": _WEIGHT,
            "rank": _INTEGER,
        },
        description="It has one of `require`, `prefer`, `minimise` and `maximise`.",
    ),
    "Submission": _object(
        _PROBLEM | {"numbers": _CLAUSE, "declared_variables": _INTEGER, "format": _INTEGER},
        description="Clauses, in `hard` and `soft`; or a model, in `variables` and `constraints`.",
    ),
    "Derivation": _object(
        {
            **_PROBLEM,
            "weights": {"type": "object", "description": "New weights, by label."},
            "assume": {
                "anyOf": [_CLAUSE, {"type": "object"}],
                "description": "Signed literals, or values by name, for this job only.",
            },
            "cores": _list(_list(_ANY)),
        },
        description="`hard` and `soft` change clauses, and the next three members a model.",
    ),
    "Resumption": _options(parameters.RESUME),
    "JobChanges": _options(parameters.CHANGE),
}
SCHEMAS["JobChanges"]["properties"]["retention"]["type"] = ["number", "null"]

_CLAUSES = {"hard": [[1, -2]], "soft": [{"weight": 3, "literals": [2]}]}
_MODEL = {
    "variables": [{"name": "rain"}, {"name": "hour", "min": 7, "max": 10}],
    "constraints": [
        {"require": {"if": "rain", "then": {"sum": ["hour"], "at_most": 8}}},
        {"prefer": "rain", "weight": 2.5, "label": "the garden"},
        {"maximise": ["hour"], "label": "sleep"},
    ],
}


def in_json(schema: str, required: bool = True, **examples: object) -> Schema:
    shown = {name: {"value": value} for name, value in examples.items()}
    content = {"application/json": {"schema": named(schema), "examples": shown}}
    return {"required": required, "content": content}


SUBMISSION = in_json("Submission", clauses=_CLAUSES, model=_MODEL)
SUBMISSION["description"] = "A WCNF, OPB or WBO file, plain or compressed; or JSON."
SUBMISSION["content"] |= {
    "multipart/form-data": {"schema": _object({"file": FILE}, "file", is_open=True)},
    "application/octet-stream": {"schema": FILE},
}
DERIVATION = in_json("Derivation", clauses={"hard": [[-1]]}, model={"weights": {"sleep": 3}})


def install(application: FastAPI) -> None:
    """Add the schemas that the routes name."""
    generate = application.openapi

    def document() -> Schema:
        generated = generate()
        generated["components"]["schemas"].update(SCHEMAS)
        return generated

    application.openapi = document  # type: ignore[method-assign]
