"""Which jobs a list, an export or a deletion is about."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Filters:
    team: str | None = None
    state: str | None = None
    name: str | None = None
    tag: Sequence[str] = ()
    status: str | None = None
    search: str | None = None
    since: datetime | None = None
    until: datetime | None = None

    def to_arguments(self) -> dict[str, Any]:
        """For `page.lua`. A label names an index, and the empty one that of all a team's jobs."""
        named = [("state", self.state), ("name", self.name), *(("tag", tag) for tag in self.tag)]
        return {
            "labels": [f"{kind}:{value}" for kind, value in named if value] or [""],
            "status": self.status,
            "search": self.search and self.search.casefold(),
            "from": self.since and round(self.since.timestamp() * 1000, 3),
            "to": self.until and round(self.until.timestamp() * 1000, 3),
        }
