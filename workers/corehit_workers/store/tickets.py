"""The RQ queue, whose jobs are tickets: each lets one worker claim the seat whose turn it is.

RQ keeps priorities only as separate queues, between which it can lose a job. A ticket names no
job, so a lost one is simply issued again, and a spare one finds nothing to claim.
"""

from redis import Redis
from rq import Queue
from rq.serializers import JSONSerializer

from corehit_workers.store.database import Database

MOST_TICKETS = 256
"""Out at a time. Each claim tops them up."""


def ticket_queue(redis: Redis) -> Queue:
    return Queue("corehit", connection=redis, serializer=JSONSerializer)


def issue_tickets(database: Database) -> None:
    """See to it that there is a ticket for each seat that waits."""
    queue = ticket_queue(database.redis)
    seats, tickets = database.redis.pipeline().zcard("corehit:queue").llen(queue.key).execute()
    if (missing := min(seats, MOST_TICKETS) - tickets) > 0:
        ticket = Queue.prepare_data(
            "corehit_workers.worker.take_seat", timeout=-1, result_ttl=0, failure_ttl=60
        )
        queue.enqueue_many([ticket] * missing)


def count_workers(database: Database) -> int:
    keys = database.redis.smembers("rq:workers:corehit")
    return int(database.redis.exists(*keys)) if keys else 0
