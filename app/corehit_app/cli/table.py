"""Jobs as CSV."""

import csv
import json
from typing import Any, TextIO

_COSTS = ("lower_bound", "upper_bound")


def write_csv(out: TextIO, rows: list[dict[str, Any]]) -> None:
    widest = max(rows, key=len, default={"file": None})
    writer = csv.writer(out)
    writer.writerow(widest)
    for row in rows:
        exact = {name: row.get(f"{name}_text") for name in _COSTS}
        writer.writerow(_cell((row | exact).get(name)) for name in widest)


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(value)
    # A spreadsheet would run it as a formula.
    is_risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_risky else value
