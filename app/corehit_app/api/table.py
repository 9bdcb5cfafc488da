"""Jobs as CSV, for the export and for a batch."""

import csv
import io
import json
import re
from collections.abc import Iterable
from typing import Any

from corehit_app.api.schemas import Job

Row = dict[str, Any]

_COSTS = ("lower_bound", "upper_bound")
FIRST_COLUMNS = ["id", "name", "state", "status", *_COSTS, "gap", "proof", "seconds", "error"]
COLUMNS = list(dict.fromkeys([*FIRST_COLUMNS, *Job.model_fields]))

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
# In much of the world a spreadsheet also starts a cell after a semicolon, quoted or not.
_FORMULA_START = re.compile(r"^(?=[\t\r])|(?:^|(?<=[;\t\r\n]))(?=[ \"]*[=+\-@])")


def csv_text(columns: list[str], rows: Iterable[Row], with_header: bool = False) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    if with_header:
        writer.writerow(columns)
    for row in rows:
        exact = row | {name: row.get(f"{name}_text") for name in _COSTS}
        writer.writerow(_cell(exact.get(name)) for name in columns)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        value = json.dumps(value)
    if isinstance(value, str) and not _NUMBER.fullmatch(value):
        return _FORMULA_START.sub("'", value)
    return value
