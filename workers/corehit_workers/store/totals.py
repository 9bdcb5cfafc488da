"""Counts over all owners, for monitoring."""

from collections import Counter
from dataclasses import dataclass
from typing import Self

from corehit_workers.store.database import Database
from corehit_workers.store.queue import count_workers


@dataclass(frozen=True)
class Totals:
    counts: Counter[str]
    """Jobs in each state, and the totals `submitted`, `ended:STATE` and `losses`."""
    waiting_slots: int
    taken_slots: int
    workers: int
    used_memory: int
    most_memory: int

    @classmethod
    def take(cls, database: Database) -> Self:
        reads = database.redis.pipeline().hgetall("corehit:counts")
        counts, waiting, taken = reads.zcard("corehit:queue").zcard("corehit:leases").execute()
        memory = database.redis.info("memory")
        return cls(
            Counter({name.decode(): int(value) for name, value in counts.items()}),
            waiting,
            taken,
            count_workers(database),
            memory["used_memory"],
            memory.get("maxmemory", 0),
        )
