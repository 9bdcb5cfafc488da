"""The callbacks that are still to be delivered. Ending a job adds its own, in the same step."""

from dataclasses import dataclass
from typing import Literal, Self

from corehit_workers.store.database import Database
from corehit_workers.store.records import JobRecord


@dataclass(frozen=True)
class Callback:
    database: Database
    name: str
    """The same in each try."""
    tries: int
    job: JobRecord
    """As it ended."""

    @classmethod
    def take_due(cls, database: Database, most: int, lease: float) -> list[Self]:
        taken = database.run("take_callbacks", most=most, lease=lease)
        return [cls(database, name.decode(), tries, JobRecord(job)) for name, tries, job in taken]

    def retry(self, pause: float) -> None:
        self.database.run("settle_callback", name=self.name, pause=pause)

    def close(self, outcome: Literal["delivered", "failed"]) -> None:
        self.database.run("settle_callback", name=self.name, outcome=outcome)
