"""What a job on a service takes besides the solver's options. REST and its clients use this."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields

from corehit.base.options import (
    LONGEST_LABEL,
    Option,
    _option,
    flag,
    integer,
    label,
    labels,
    number,
)


def name_of_file(file_name: str) -> str | None:
    name = "".join(filter(str.isprintable, file_name))[:LONGEST_LABEL]
    return None if name in ("", "-") else name  # A dash is what curl calls standard input.


def web_address(value: object) -> str:
    if not (isinstance(value, str) and re.fullmatch(r"https?://[!-~]{1,2000}", value)):
        raise ValueError("an http:// or https:// URL")
    return value


@dataclass(frozen=True, kw_only=True)
class JobOptions:
    name: str | None = _option(None, label, "string", "a name for people; the file's by default")
    tags: Sequence[str] = _option((), labels, "string", "labels to list by, with commas between")
    priority: int = _option(
        0, integer(-100, 100), "integer", "from -100 to 100; higher starts sooner"
    )
    workers: int = _option(1, integer(1, 10**6), "integer", "how many workers may share the job")
    retention: float | None = _option(
        None, number(0, above=True), "number", "delete the job this many seconds after it ends"
    )
    reusable: bool = _option(False, flag, "boolean", "keep its cores for jobs derived from it")
    certificate: bool = _option(False, flag, "boolean", "keep a proof of its bounds, to download")
    callback_url: str | None = _option(
        None, web_address, "string", "where to POST the job when it ends"
    )


JOB_OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(JobOptions)}
