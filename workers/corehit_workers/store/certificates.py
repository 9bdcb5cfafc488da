"""A job's certificate: the proof and any clause form, compressed, in chunks.

A worker stores the chunks under its token, where they expire. Its last report makes them the job's,
if they prove the job's lower bound. So a job never has a part of a certificate, or a weaker one.
"""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Literal, Self

import zstandard

from corehit_workers.store.database import Database
from corehit_workers.store.errors import StoreError
from corehit_workers.store.instances import CHUNK

Part = Literal["proof", "clauses"]
CertificateState = Literal["pending", "available", "missing"]

NO_CERTIFICATE = "There is no certificate: "
"""The start of the warning that gives the cause, also the solver's."""


@dataclass(frozen=True)
class StoredCertificate:
    token: str
    sizes: dict[Part, int]
    """In bytes of text."""

    @classmethod
    def decode(cls, text: str) -> Self:
        return cls(**json.loads(text))

    def encode(self) -> str:
        return json.dumps(asdict(self))

    def chunk_count(self, part: Part) -> int:
        return math.ceil(self.sizes[part] / CHUNK)

    def read(self, database: Database, job_id: str, part: Part) -> Iterator[bytes]:
        key = f"corehit:job:{job_id}:certificate:{self.token}"
        for number in range(self.chunk_count(part)):
            if (chunk := database.redis.hget(key, f"{part}:{number}")) is None:
                raise StoreError("The certificate was deleted or replaced during its download.")
            yield zstandard.decompress(chunk)
