"""Query parameters. One table for each route gives both its parser and its documentation."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, get_args

from corehit.base.job_options import JOB_OPTIONS
from corehit.base.options import OneOf, Option, integer, label, labels, literals, number
from corehit.base.result import Status
from corehit.formats.json_reader import parse_object
from corehit.solving.options import SOLVER_OPTIONS
from corehit_workers.store.records import State, Task
from corehit_workers.store.teams import plain_name

Table = Mapping[str, Option]


def _warm_start(value: Any) -> list[int] | dict[str, Any]:
    if isinstance(value, str) and value.lstrip().startswith("{"):
        try:
            value = parse_object(value.encode())
        except ValueError:
            raise ValueError("signed literals, or a JSON object of values by name") from None
    return value if isinstance(value, dict) else list(literals(value))


def listed(value: str) -> list[str]:
    """A comma in brackets, as in x[1,2], belongs to its name."""
    try:
        items = json.loads(value) if value.lstrip().startswith("[") else None
    except (ValueError, RecursionError):
        raise ValueError("names with commas between, or a JSON list") from None
    parts = re.findall(r"(?:\[[^][]*+]|[^,])++", value) if items is None else map(str, items)
    return [part.strip() if items is None else part for part in parts]


def _differ_on(value: str) -> str | list[str]:
    return value if value in ("values", "broken") else listed(value)


def _moment(value: Any) -> datetime:
    try:  # In a query, a + that is not escaped reads as a space.
        moment = datetime.fromisoformat(re.sub(r"(:[\d.]+) (\d\d:?\d\d)$", r"\1+\2", value))
    except ValueError:
        raise ValueError("a date or a time, such as 2026-03-01 or 2026-03-01T09:00:00Z") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


SOLVER = dict(SOLVER_OPTIONS)
SOLVER["warm_start"] = Option(
    _warm_start, "string", "signed literals, or a JSON object of values by name, to start from", ()
)
WAIT = {"wait": Option(number(0), "number", "hold the reply this many seconds, or to the end", 0)}
SUBMIT = {**SOLVER, **JOB_OPTIONS, **WAIT}
READING = ("round_weights", "ignore_header", "hard_cnf")
DERIVE = {name: option for name, option in SUBMIT.items() if name not in READING}
"""A derived job reads its parent's file as the parent did."""
_ASKING = {
    "assume": Option(_warm_start, "string", "besides the job's own: as for warm_start"),
    "time_limit": replace(SOLVER["time_limit"], meaning="for the whole answer (the job's)"),
    **WAIT,
}
_COUNT = Option(integer(1, 1000), "integer", "the most results", 10)
_LISTED = "with commas between, or as a JSON list"
QUESTIONS: dict[Task, Table] = {
    "explain": _ASKING,
    "consequences": {"variables": Option(listed, "string", f"only these, {_LISTED}"), **_ASKING},
    "repairs": {"count": _COUNT, **_ASKING},
    "alternatives": {
        "count": _COUNT,
        "distance": Option(integer(1, 10**9), "integer", "in how many things any two differ", 1),
        "differ_on": Option(_differ_on, "string", f"values, broken, or variables, {_LISTED}"),
        **_ASKING,
    },
    "tradeoffs": {
        "labels": Option(listed, "string", f"of the objectives, {_LISTED} (all)"),
        "count": replace(_COUNT, default=100),
        **_ASKING,
    },
}
RESUME = {
    name: replace(SOLVER[name], default=None)  # The job keeps those that are not given.
    for name in (
        "time_limit",
        "work_limit",
        "gap",
        "target",
        "stall_limit",
        "memory_limit",
        "exact",
    )
} | WAIT
CHANGE = {name: JOB_OPTIONS[name] for name in ("name", "tags", "priority", "retention")}
FILTERS = {
    "state": Option(OneOf(*get_args(State)), "string", "only jobs in this state"),
    "status": Option(OneOf(*get_args(Status)), "string", "only jobs with this status"),
    "name": Option(label, "string", "only jobs of exactly this name"),
    "search": Option(label, "string", "only jobs with this in their name, in either case"),
    "tag": Option(labels, "string", "only jobs with all these tags, with commas between", ()),
    "since": Option(_moment, "string", "only jobs submitted at this date or time, or later"),
    "until": Option(_moment, "string", "only jobs submitted before this date or time"),
    "team": Option(plain_name, "string", "for an admin: only this team's jobs"),
}
LIST = FILTERS | {
    "format": Option(OneOf("json", "csv"), "string", "json, or csv for a table of all", "json"),
    "limit": Option(integer(1, 1000), "integer", "the most jobs on a page, up to 1000 (50)"),
    "cursor": Option(integer(0, 10**13), "string", "`next` of the page before"),
}
SOLUTION = {
    "format": Option(OneOf("json", "mse"), "string", "json, or mse for s, o and v lines", "json")
}


def schema_of(option: Option) -> dict[str, Any]:
    meaning = option.meaning + (f" ({option.default})" if option.default else "")
    choices = {"enum": [*option.choices]} if option.choices else {}
    return {"type": option.kind, "description": meaning, **choices}


def documented(table: Table, header: tuple[str, str] | None = None) -> dict[str, Any]:
    """For a route's `openapi_extra`, with a header's name and meaning if it reads one."""
    rows = [(name, "query", schema_of(option)) for name, option in table.items()]
    if header:
        rows.append((header[0], "header", {"type": "string", "description": header[1]}))
    return {
        "parameters": [
            {"name": name, "in": place, "description": schema.pop("description"), "schema": schema}
            for name, place, schema in rows
        ]
    }
