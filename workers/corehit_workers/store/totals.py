"""Counts over all teams, for monitoring."""

import json
from collections import Counter
from dataclasses import dataclass
from typing import Self

from corehit_workers.store.database import Database
from corehit_workers.store.queue import count_workers


@dataclass(frozen=True)
class Totals:
    counts: Counter[str]
    """Jobs in each state, and the totals `submitted`, `ended:STATE` and `losses`."""
    claimable_slots: int
    """Those that wait, and that no team's limit holds back."""
    busy_workers: int
    workers: int
    memory: tuple[int, int] | None

    @classmethod
    def take(cls, database: Database) -> Self:
        counts, claimable, busy = database.run("totals")
        numbers = Counter({name: int(value) for name, value in json.loads(counts).items()})
        return cls(numbers, claimable, busy, count_workers(database), database.memory())
