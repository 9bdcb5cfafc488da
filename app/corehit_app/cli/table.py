"""A batch's jobs as CSV."""

import contextlib
import csv
import sys
from collections.abc import Iterator
from pathlib import Path

from corehit.base.errors import OptionError
from corehit_app.api import table
from corehit_app.api.table import Row
from corehit_app.cli.batch import Entry

_FIRST, COLUMNS = ["file", *table.FIRST_COLUMNS], ["file", *table.COLUMNS]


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
                out.write(table.csv_text(COLUMNS, rows, with_header=True))


def _read_own_table(path: Path) -> list[Row]:
    if not (path.is_file() and path.stat().st_size):
        return []
    with contextlib.suppress(csv.Error), path.open(errors="replace", encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        columns = rows.fieldnames or []
        if columns[: len(_FIRST)] == _FIRST and set(columns) <= set(COLUMNS):
            return list(rows)
    raise OptionError(
        f"--csv would overwrite {path}, which is not a table as corehit writes it. "
        "Give --csv another name, or delete that file."
    )


def _count_results(rows: list[Row]) -> int:
    return sum(row["state"] == "done" or bool(row.get("upper_bound_text")) for row in rows)
