"""Why the store says no."""

from corehit.base.errors import CorehitError, OptionError, TooLargeError
from corehit_workers.limits import past_limit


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


class TooManyQuestionsError(CorehitError):
    """About one job, and not yet answered."""


class RedisFullError(StoreError):
    def __init__(self) -> None:
        super().__init__(
            "Redis is too full to take this job. Delete jobs that you no longer need, with "
            "DELETE /v1/jobs/ID, or raise its maxmemory (COREHIT_REDIS_MEMORY_MB for `corehit "
            "serve`). COREHIT_RETENTION makes new jobs expire."
        )


class DiskFullError(StoreError):
    def __init__(self) -> None:
        super().__init__("The service's disk is full, or cannot be written. Tell its operator.")


class NotReplicatedError(StoreError):
    def __init__(self) -> None:
        super().__init__(
            "A replica of Redis did not get the job in time, so a failover could lose it. Send it "
            "again. With the same Idempotency-Key it cannot run twice."
        )


def refusal(code: str, limit: int) -> CorehitError:
    """From a script's word for it."""
    over = f"is over your team's limit of {limit}"
    return {
        "missing": NoSuchJobError(),
        "key_reused": KeyReusedError(),
        "open": WrongStateError("The job has not ended, so it cannot be resumed."),
        "proved": WrongStateError("The job's result is proved: more time cannot improve it."),
        "queue_full": QueueFullError(
            past_limit("With this job the queue", f"{limit} jobs", "max_queued")
        ),
        "team_queue_full": QueueFullError(
            f"With this job the queue {over} jobs (corehit limits --queued)."
        ),
        "too_many_questions": TooManyQuestionsError(),
        "too_many_threads": OptionError(f"The option threads {over} (corehit limits --threads)."),
        "team_store_full": TooLargeError(
            f"With this job, what is stored {over} MB (corehit limits --stored-mb). "
            "Delete jobs that you no longer need."
        ),
    }[code]
