"""The RQ queue. It has an entry for each slot that a free worker could claim.

Which job is next depends on what each team holds when a worker comes free, so an entry names no
job while it waits. A lost one is issued again, and a spare one finds nothing to claim.
"""

from redis import Redis
from rq import Queue
from rq.job import Job as QueueEntry
from rq.serializers import JSONSerializer

from corehit_workers.store.database import Database

BATCH = 500
"""The most entries that one call adds or removes."""

TASK = "corehit_workers.worker.run_attempt"


def rq_queue(redis: Redis) -> Queue:
    queue = Queue("corehit", connection=redis, serializer=JSONSerializer)
    queue.redis_server_version = (7, 0, 0)  # At least. RQ would ask by INFO, which may be denied.
    return queue


def balance_queue(database: Database) -> None:
    queue, prefix = rq_queue(database.redis), QueueEntry.redis_job_namespace_prefix
    if missing := database.run("entries", queue=queue.key, entry_prefix=prefix, most=BATCH):
        entry = Queue.prepare_data(TASK, description="the next job, by fair shares")
        queue.enqueue_many([entry] * missing)


def count_workers(database: Database) -> int:
    keys = database.redis.smembers("rq:workers:corehit")
    return int(database.redis.exists(*keys)) if keys else 0
