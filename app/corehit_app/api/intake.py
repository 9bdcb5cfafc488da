"""From an upload and its options to a stored job. All of it blocks, so it runs on a thread."""

import io
from dataclasses import replace
from typing import Any

from corehit.base.errors import OptionError, TooLargeError
from corehit.base.formula import LOWEST_COST, Formula
from corehit.base.job_options import JOB_OPTIONS, name_of_file
from corehit.base.options import parse_table
from corehit_app.api import callbacks, json_body, parameters
from corehit_app.api.screening import screen_file, screen_problem
from corehit_app.api.uploads import Upload
from corehit_workers.limits import SizeLimits, past_limit
from corehit_workers.settings import Settings
from corehit_workers.store.attachments import Attachments
from corehit_workers.store.instances import Instance
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.records import JobRecord, JobRequest

_LIMITED = {
    "time_limit": ("max_time_limit", " seconds"),
    "memory_limit": ("max_memory_mb", " MB"),
    "workers": ("max_job_workers", ""),
    "retention": ("max_retention", " seconds"),
}


def submit(
    jobs: Jobs,
    upload: Upload,
    query: list[tuple[str, str]],
    settings: Settings,
    idempotency_key: str | None,
) -> tuple[JobRecord, float]:
    """The job, and how long to hold the reply. The query goes before the body."""
    file, warnings, sent = upload.file, list[str](), None
    try:
        if large := json_body.large_model(file, settings.max_json_mb):
            (file, in_body), document = large, None
            sent = None if file is upload.file else Instance.of(upload.file)
        else:
            document = json_body.read_document(file, settings.max_json_mb)
            in_body = (document or {}).get("options") or {}
        values = parse_table(parameters.SUBMIT, [*in_body.items(), *upload.options, *query])
        check_limits(values, settings)
        values["name"] = values["name"] or name_of_file(upload.filename or "")
        request = request_of(values, settings)
        if document is None:
            is_form = upload.filename is not None
            floor = screen_file(file, values, request.limits, settings.max_expansion, is_form)
        else:
            source, text = json_body.problem_in(document, values["round_weights"])
            floor = screen_problem(source, values, request.limits) if source else str(LOWEST_COST)
            sent = Instance.of(file)
            file, warnings = io.BytesIO(text), getattr(source, "warnings", [])
            request = replace(request, has_lines=not isinstance(source, Formula))
    except MemoryError:
        raise TooLargeError("Unpacking this file needs more memory than the API has.") from None
    request = replace(request, floor=floor, warnings=warnings)
    attachments = Attachments(values["warm_start"])
    job = jobs.create(request, Instance.of(file), idempotency_key, attachments, sent)
    return job, values["wait"]


def request_of(values: dict[str, Any], settings: Settings) -> JobRequest:
    values = values | {name: values[name] or value for name, value in settings.job_defaults.items()}
    options = {name: values[name] for name in parameters.SOLVER if name in values}
    del options["warm_start"]  # It may be large, so it is one of the attachments.
    return JobRequest(
        **{name: values[name] for name in JOB_OPTIONS},
        options=options,
        limits=SizeLimits(
            settings.max_decompressed_mb, settings.max_variables, settings.max_certificate_mb
        ),
    )


def check_limits(values: dict[str, Any], settings: Settings) -> None:
    if values.get("callback_url"):
        callbacks.check_url(values["callback_url"], settings)
    for name, (setting, unit) in _LIMITED.items():
        value, limit = values.get(name), getattr(settings, setting)
        if value and limit and value > limit:
            raise OptionError(past_limit(f"{name}={value:.10g}", f"{limit:.10g}{unit}", setting))
