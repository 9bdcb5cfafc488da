"""The RQ queue, whose jobs are entries: each lets one worker claim the slot whose turn it is.

RQ keeps priorities only as separate queues, between which it can lose a job. An entry names no
job, so a lost one is simply issued again, and a spare one finds nothing to claim.
"""

from redis import Redis
from rq import Queue
from rq.serializers import JSONSerializer

from corehit_workers.store.database import Database

MOST_ENTRIES = 256
"""Out at a time. Each claim tops them up."""


def rq_queue(redis: Redis) -> Queue:
    return Queue("corehit", connection=redis, serializer=JSONSerializer)


def fill_queue(database: Database) -> None:
    """See to it that there is an entry for each slot that waits."""
    queue = rq_queue(database.redis)
    slots, entries = database.redis.pipeline().zcard("corehit:queue").llen(queue.key).execute()
    if (missing := min(slots, MOST_ENTRIES) - entries) > 0:
        entry = Queue.prepare_data(
            "corehit_workers.worker.take_slot", timeout=-1, result_ttl=0, failure_ttl=60
        )
        queue.enqueue_many([entry] * missing)


def count_workers(database: Database) -> int:
    keys = database.redis.smembers("rq:workers:corehit")
    return int(database.redis.exists(*keys)) if keys else 0
