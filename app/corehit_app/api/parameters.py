"""Query parameters. One table for each route gives both its parser and its documentation."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

from corehit.base.job_options import JOB_OPTIONS
from corehit.base.options import OneOf, Option, integer, label, labels, literals, number
from corehit.formats.json_reader import parse_object
from corehit.solving.options import SOLVER_OPTIONS
from corehit_workers.store.records import State

Table = Mapping[str, Option]


def _warm_start(value: Any) -> list[int] | dict[str, Any]:
    if isinstance(value, str) and value.lstrip().startswith("{"):
        try:
            value = parse_object(value.encode())
        except ValueError:
            raise ValueError("signed literals, or a JSON object of values by name") from None
    return value if isinstance(value, dict) else list(literals(value))


SOLVER = dict(SOLVER_OPTIONS)
SOLVER["warm_start"] = Option(
    _warm_start, "string", "signed literals, or a JSON object of values by name, to start from", ()
)
WAIT = {"wait": Option(number(0), "number", "hold the reply this many seconds, or to the end", 0)}
SUBMIT = {**SOLVER, **JOB_OPTIONS, **WAIT}
DERIVE = {n: option for n, option in SUBMIT.items() if n not in ("round_weights", "ignore_header")}
"""A derived job reads its parent's file as the parent did."""
EXPLANATION = {"time_limit": SOLVER["time_limit"], **WAIT}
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
LIST = {
    "state": Option(OneOf(*get_args(State)), "string", ", ".join(get_args(State))),
    "name": Option(label, "string", "only jobs of exactly this name"),
    "tag": Option(labels, "string", "only jobs with all these tags, with commas between", ()),
    "limit": Option(integer(1, 1000), "integer", "the most jobs on a page, up to 1000", 50),
    "cursor": Option(integer(0, 10**13), "string", "`next` of the page before"),
}
SOLUTION = {
    "format": Option(OneOf("json", "mse"), "string", "json, or mse for s, o and v lines", "json")
}


def documented(table: Table, header: tuple[str, str] | None = None) -> dict[str, Any]:
    """For a route's `openapi_extra`, with a header's name and meaning if it reads one."""
    rows = [
        (name, "query", row.kind, row.meaning + (f" ({row.default})" if row.default else ""))
        for name, row in table.items()
    ]
    if header:
        rows.append((header[0], "header", "string", header[1]))
    return {
        "parameters": [
            {"name": name, "in": place, "schema": {"type": kind}, "description": meaning}
            for name, place, kind, meaning in rows
        ]
    }
