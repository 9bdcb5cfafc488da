"""Why the store says no."""

from corehit.base.errors import CorehitError


class StoreError(CorehitError):
    """This Redis cannot be used."""


class NoSuchJobError(CorehitError):
    def __init__(self) -> None:
        super().__init__("There is no such job. It may have been deleted, or have expired.")


class WrongStateError(CorehitError):
    """The job cannot do that now."""


class KeyReusedError(CorehitError):
    def __init__(self) -> None:
        super().__init__("This Idempotency-Key was used for another file or other options.")


class QueueFullError(CorehitError):
    """Too many jobs wait already."""


class RedisFullError(CorehitError):
    def __init__(self) -> None:
        super().__init__(
            "Redis is too full to take this job. Delete jobs that you no longer need, with "
            "DELETE /v1/jobs/ID, or raise its maxmemory (COREHIT_REDIS_MEMORY_MB for `corehit "
            "serve`). COREHIT_RETENTION makes new jobs expire."
        )
