"""Query parameters. One table for each route gives both its parser and its documentation."""

from collections.abc import Iterable, Mapping
from typing import Any, get_args

from corehit.base.errors import OptionError
from corehit.base.options import (
    Option,
    choice,
    flag,
    integer,
    literals,
    names,
    number,
    suggestion,
)
from corehit.formats.json_reader import parse_object
from corehit.solving.options import SOLVER_OPTIONS
from corehit_workers.store.records import State

LONGEST_LABEL = 200
MOST_TAGS = 32


Table = Mapping[str, Option]


def label(value: Any) -> str:
    if not (isinstance(value, str) and 0 < len(value) <= LONGEST_LABEL and value.isprintable()):
        raise ValueError(f"from 1 to {LONGEST_LABEL} printable characters")
    return value


def _labels(value: Any) -> list[str]:
    labels = [label(name) for name in names(value)]
    if len(labels) > MOST_TAGS:
        raise ValueError(f"at most {MOST_TAGS} names")
    return labels


def _priority(value: Any) -> int:
    if str(value) not in map(str, range(-100, 101)):
        raise ValueError("a whole number from -100 to 100")
    return int(value)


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
SUBMIT = {
    **SOLVER,
    "name": Option(label, "string", "a name for people; an uploaded file's own by default"),
    "tags": Option(_labels, "string", "labels to list by, with commas between", ()),
    "priority": Option(_priority, "integer", "from -100 to 100; higher starts sooner", 0),
    "workers": Option(integer(1, 10**6), "integer", "how many workers may share the job", 1),
    "retention": Option(number(0, above=True), "number", "seconds to keep it after it ends"),
    "reusable": Option(flag, "boolean", "keep cores for the jobs that are derived from it", False),
    **WAIT,
}
DERIVE = {n: option for n, option in SUBMIT.items() if n not in ("round_weights", "ignore_header")}
"""A derived job reads its parent's file as the parent did."""
EXPLANATION = {
    "time_limit": Option(SOLVER["time_limit"].parse, "number", "seconds; as the job had"),
    **WAIT,
}
RESUME = {
    "time_limit": Option(SOLVER["time_limit"].parse, "number", "more seconds; as last time"),
    "gap": Option(SOLVER["gap"].parse, "number", "a new gap to stop at"),
    "target": Option(SOLVER["target"].parse, "string", "a new cost to stop at"),
    "stall_limit": Option(SOLVER["stall_limit"].parse, "number", "a new limit, in seconds"),
    "memory_limit": Option(SOLVER["memory_limit"].parse, "number", "a new limit, in megabytes"),
    **WAIT,
}
LIST = {
    "state": Option(choice(*get_args(State)), "string", ", ".join(get_args(State))),
    "name": Option(label, "string", "only jobs of exactly this name"),
    "tag": Option(_labels, "string", "only jobs with all these tags, with commas between", ()),
    "limit": Option(integer(1, 1000), "integer", "the most jobs on a page, up to 1000", 50),
    "cursor": Option(integer(0, 10**13), "string", "`next` of the page before"),
}
SOLUTION = {
    "format": Option(choice("json", "mse"), "string", "json, or mse for s, o and v lines", "json")
}
_LISTS = (names, _labels)


def parse(table: Table, given: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """A value for every name in the table. Of two values the later holds, but lists add up."""
    values = {name: parameter.default for name, parameter in table.items()}
    for name, value in given:
        if name not in table:
            hint = suggestion(name, table) if table else "This route takes none."
            raise OptionError(f"unknown option {name!r:.60}. {hint}")
        if value is None:
            continue
        parser = table[name].parse
        try:
            parsed = parser(value)
            values[name] = parser([*values[name], *parsed]) if parser in _LISTS else parsed
        except ValueError as error:
            raise OptionError(f"{name} must be {error}, not {value!r:.60}.") from None
    return values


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
