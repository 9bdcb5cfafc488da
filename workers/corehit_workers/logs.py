"""Logs on standard error: a JSON object a line for machines, plain text on a terminal."""

import json
import logging
import sys
from datetime import UTC, datetime

log = logging.getLogger("corehit")
"""Pass `extra=about(job_id, ...)` to give a line its fields."""


def about(job_id: str, **details: object) -> dict[str, object]:
    return {"details": {"job_id": job_id, **details}}


def start_logging(log_format: str | None) -> None:
    is_text = log_format == "text" if log_format else sys.stderr.isatty()
    handler = logging.StreamHandler()
    handler.setFormatter(_Text() if is_text else _Json())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    log.setLevel(logging.INFO)
    for name in ("rq.worker", "rq.job"):  # RQ speaks of entries, which are not the users' jobs.
        logging.getLogger(name).setLevel(logging.ERROR)


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "process": record.process,
            "message": record.getMessage(),
            **getattr(record, "details", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line)


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        details = getattr(record, "details", {})
        pairs = (f"{name}={json.dumps(value)}" for name, value in details.items())
        return " ".join([self.formatTime(record, "%H:%M:%S"), record.getMessage(), *pairs])
