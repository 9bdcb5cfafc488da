"""Whether a request that repeats an Idempotency-Key is the same request."""

import hashlib

from corehit.base.options import Options
from corehit_workers.store.attachments import Attachments
from corehit_workers.store.records import JobRequest


def fingerprint(
    instance: str, request: JobRequest, attachments: Attachments, **defaults: object
) -> str:
    """Without the solver's defaults, so that a release with one more option agrees."""
    defaults = vars(Options()) | defaults
    options = sorted(item for item in request.options.items() if item not in defaults.items())
    labels = request.name, [*request.tags]
    lineage = request.reusable, request.parent
    asked = options, *labels, request.priority, request.workers, *lineage
    extras = filter(None, [*attachments.blobs[:1], request.callback_url, request.certificate])
    return digest(repr((instance, asked, *extras)))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
