"""Logs on standard error: a JSON object a line for machines, plain text on a terminal."""

import json
import logging
import sys

from pythonjsonlogger.core import RESERVED_ATTRS, merge_record_extra
from pythonjsonlogger.json import JsonFormatter

log = logging.getLogger("corehit")
"""Pass `extra=about(job_id, ...)` to give a line its fields."""


def about(job_id: str, **details: object) -> dict[str, object]:
    return {"job_id": job_id, **details}


def start_logging(log_format: str | None) -> None:
    is_text = log_format == "text" if log_format else sys.stderr.isatty()
    handler = logging.StreamHandler()
    fields = ["levelname", "process", "message"]
    renamed = {"levelname": "level", "exc_info": "traceback"}
    as_json = JsonFormatter(fields, rename_fields=renamed, timestamp="time")
    handler.setFormatter(_Text() if is_text else as_json)
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    log.setLevel(logging.INFO)
    for name in ("rq.worker", "rq.job"):  # RQ's jobs are queue entries, not the users' jobs.
        logging.getLogger(name).setLevel(logging.ERROR)


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        details = merge_record_extra(record, {}, set(RESERVED_ATTRS))
        pairs = (f"{name}={json.dumps(value)}" for name, value in details.items())
        return " ".join([self.formatTime(record, "%H:%M:%S"), record.getMessage(), *pairs])
