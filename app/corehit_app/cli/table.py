"""Jobs as CSV."""

import csv
import json
import re
from typing import Any, TextIO

_COSTS = ("lower_bound", "upper_bound")
_FIRST = ("file", "id", "name", "state", "status", *_COSTS, "gap", "proof", "seconds", "error")
"""They are there even if no file became a job."""

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
# In much of the world a spreadsheet also starts a cell after a semicolon, quoted or not.
_FORMULA_START = re.compile(r"^(?=[\t\r])|(?:^|(?<=[;\t\r\n]))(?=[ \"]*[=+\-@])")


def write_csv(out: TextIO, rows: list[dict[str, Any]]) -> None:
    columns = list(dict.fromkeys([*_FIRST, *(name for row in rows for name in row)]))
    writer = csv.writer(out)
    writer.writerow(columns)
    for row in rows:
        exact = row | {name: row.get(f"{name}_text") for name in _COSTS}
        writer.writerow(_cell(exact.get(name)) for name in columns)


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        value = json.dumps(value)
    if isinstance(value, str) and not _NUMBER.fullmatch(value):
        return _FORMULA_START.sub("'", value)
    return value
