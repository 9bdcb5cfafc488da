"""From an upload and its options to a stored job. All of it blocks, so it runs on a thread."""

import io
from typing import Any

from corehit.errors import OptionError, TooLargeError
from corehit.formats.writer import write_wcnf
from corehit_app.api import json_body, parameters
from corehit_app.api.screening import screen_file, screen_formula
from corehit_app.api.uploads import Upload
from corehit_workers.limits import SizeLimits, past_limit
from corehit_workers.settings import Settings
from corehit_workers.store.instances import Instance
from corehit_workers.store.records import JobRequest

_LIMITED = {
    "time_limit": ("max_time_limit", " seconds"),
    "memory_limit": ("max_memory_mb", " MB"),
    "workers": ("max_job_workers", ""),
    "retention": ("max_retention", " seconds"),
}


def prepare(
    upload: Upload, query: list[tuple[str, str]], settings: Settings
) -> tuple[JobRequest, Instance, float]:
    """The job, its file, and how long to hold the reply. The query goes before the body."""
    limits = SizeLimits(settings.max_decompressed_mb, settings.max_variables)
    file, warnings = upload.file, []
    try:
        document = json_body.read_document(file, settings.max_json_mb)
        in_body = (document or {}).get("options") or {}
        values = parameters.parse(parameters.SUBMIT, [*in_body.items(), *upload.options, *query])
        check_limits(values, settings)
        if document is None:
            screen_file(file, values["round_weights"], limits, settings.max_expansion)
        else:
            formula = json_body.formula_in(document, values["round_weights"])
            screen_formula(formula, limits, json_body.SHAPE)
            file, warnings = io.BytesIO(b"".join(write_wcnf(formula))), formula.warnings
    except MemoryError:
        raise TooLargeError("Unpacking this file needs more memory than the API has.") from None
    defaults = {
        "time_limit": min(settings.time_limit, settings.max_time_limit),
        "memory_limit": settings.max_memory_mb,
    }
    options = {name: values[name] for name in parameters.SOLVER}
    request = JobRequest(
        options=options | {name: options[name] or value for name, value in defaults.items()},
        name=values["name"] or _printable(upload.filename),
        tags=list(values["tags"]),
        priority=values["priority"],
        workers=values["workers"],
        retention=values["retention"] or min(settings.retention, settings.max_retention),
        limits=limits,
        warnings=warnings,
    )
    return request, Instance.of(file), values["wait"]


def check_limits(values: dict[str, Any], settings: Settings) -> None:
    for name, (setting, unit) in _LIMITED.items():
        value, limit = values.get(name), getattr(settings, setting)
        if value and limit and value > limit:
            raise OptionError(past_limit(f"{name}={value:.10g}", f"{limit:.10g}{unit}", setting))


def _printable(filename: str | None) -> str | None:
    return "".join(filter(str.isprintable, filename or ""))[: parameters.LONGEST_LABEL] or None
