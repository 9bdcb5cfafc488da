"""What comes with a job besides its file. It may be large, so only a worker ever fetches it."""

import json
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

import zstandard

from corehit_workers.store.exact_json import exact_json


@dataclass(frozen=True)
class Attachments:
    warm_start: list[int] | dict[str, Any] = field(default_factory=list)
    changes: list[dict[str, Any]] = field(default_factory=list)
    """To the file, one for each job in the line from which this one is derived."""
    checkpoints: list[bytes] = field(default_factory=list)
    """Of the parent, as they stood when this job was derived."""

    @property
    def size(self) -> int:
        return sum(map(len, self.blobs))

    @cached_property
    def blobs(self) -> list[bytes]:
        """The first blob is what the caller asked for. With no attachments, there is none."""
        if not (self.warm_start or self.changes):
            return []
        asked = {"warm_start": self.warm_start, "changes": self.changes}
        return [zstandard.compress(exact_json(asked).encode()), *self.checkpoints]

    @classmethod
    def decode(cls, blobs: list[bytes]) -> Self:
        if not blobs:
            return cls()
        asked = json.loads(zstandard.decompress(blobs[0]), parse_float=Decimal)
        return cls(asked["warm_start"], asked["changes"], blobs[1:])
