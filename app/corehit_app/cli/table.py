"""A batch's jobs as CSV."""

import contextlib
import csv
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from corehit.base.errors import OptionError
from corehit_app.api.schemas import Job
from corehit_app.cli.batch import Entry

Row = dict[str, Any]

_COSTS = ("lower_bound", "upper_bound")
_FIRST = ["file", "id", "name", "state", "status", *_COSTS, "gap", "proof", "seconds", "error"]
COLUMNS = list(dict.fromkeys([*_FIRST, *Job.model_fields]))

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
# In much of the world a spreadsheet also starts a cell after a semicolon, quoted or not.
_FORMULA_START = re.compile(r"^(?=[\t\r])|(?:^|(?<=[;\t\r\n]))(?=[ \"]*[=+\-@])")


@contextlib.contextmanager
def writing_table(path: Path, entries: list[Entry]) -> Iterator[None]:
    """Write it on leaving, for any reason, unless that would lose an earlier run's results."""
    earlier = _read_own_table(path)
    # Opened before the wait, in case it cannot be.
    with path.open("a", encoding="utf-8", errors="replace", newline="") as out:
        try:
            yield
        finally:
            rows = [entry.fields() for entry in entries]
            is_complete = all(entry.state == "done" for entry in entries)
            needed = 1 if is_complete else max(1, _count_results(earlier))
            if any(row["id"] for row in earlier) and _count_results(rows) < needed:
                print(
                    f"c {path} is left as it was: this run lacks its results",
                    file=sys.stderr,
                )
            elif any(entry.state for entry in entries):
                if path.is_file():
                    out.truncate(0)
                write_csv(out, rows)


def _read_own_table(path: Path) -> list[Row]:
    if not (path.is_file() and path.stat().st_size):
        return []
    with contextlib.suppress(csv.Error), path.open(errors="replace", encoding="utf-8-sig") as file:
        table = csv.DictReader(file)
        columns = table.fieldnames or []
        if columns[: len(_FIRST)] == _FIRST and set(columns) <= set(COLUMNS):
            return list(table)
    raise OptionError(
        f"--csv would overwrite {path}, which is not a table as corehit writes it. "
        "Give --csv another name, or delete that file."
    )


def _count_results(rows: list[Row]) -> int:
    return sum(row["state"] == "done" or bool(row.get("upper_bound_text")) for row in rows)


def write_csv(out: TextIO, rows: list[Row]) -> None:
    writer = csv.writer(out)
    writer.writerow(COLUMNS)
    for row in rows:
        exact = row | {name: row.get(f"{name}_text") for name in _COSTS}
        writer.writerow(_cell(exact.get(name)) for name in COLUMNS)


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        value = json.dumps(value)
    if isinstance(value, str) and not _NUMBER.fullmatch(value):
        return _FORMULA_START.sub("'", value)
    return value
