"""Users' files: compressed, in chunks, under their hash."""

import hashlib
import io
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import IO, Any, BinaryIO, Self

import zstandard

from corehit_workers.store.database import Database
from corehit_workers.store.errors import StoreError

CHUNK = 1 << 20
"""Bytes of the file. Small enough that no transfer holds Redis up."""

_CHUNKS_FIELDS = {"instance": "chunks", "sent": "sent_chunks"}
"""By the field of a job that has the digest of a file, the field that has its length."""


@dataclass(frozen=True)
class StoredFile:
    digest: str
    chunks: int

    def get_chunk(self, database: Database, number: int) -> bytes:
        """Still compressed: see `open_chunks`."""
        chunk: bytes | None = database.redis.hget(f"corehit:instance:{self.digest}", number)
        if chunk is None:
            raise StoreError("The job's file is gone from Redis. Is maxmemory-policy noeviction?")
        return chunk

    def read(self, database: Database) -> Iterator[bytes]:
        for number in range(self.chunks):
            yield zstandard.decompress(self.get_chunk(database, number))


@dataclass(frozen=True)
class Instance(StoredFile):
    """A file that is yet to be stored."""

    file: IO[bytes]

    @classmethod
    def of(cls, file: IO[bytes]) -> Self:
        file.seek(0)
        digest = hashlib.file_digest(file, "sha256")  # type: ignore[call-overload]
        return cls(digest.hexdigest(), math.ceil(file.seek(0, io.SEEK_END) / CHUNK), file)

    def put(self, database: Database, room: int) -> None:
        """It stops once it is past its team's `room`, which is enough to have the job refused."""
        self.file.seek(0)
        for number in range(self.chunks):
            chunk = zstandard.compress(self.file.read(CHUNK))
            if lack := database.lack_of_room(len(chunk)):
                raise lack
            database.run("chunk", chunk, digest=self.digest, number=str(number))
            if (room := room - len(chunk)) < 0:
                return

    def drop_if_unused(self, database: Database) -> None:
        database.run("chunk", digest=self.digest)


def to_fields(files: Mapping[str, StoredFile]) -> dict[str, Any]:
    lengths = {_CHUNKS_FIELDS[name]: file.chunks for name, file in files.items()}
    return {name: file.digest for name, file in files.items()} | lengths


def from_fields(fields: Mapping[str, str]) -> dict[str, StoredFile]:
    return {
        name: StoredFile(fields[name], int(fields[length]))
        for name, length in _CHUNKS_FIELDS.items()
        if name in fields
    }


def open_chunks(chunks: Iterable[bytes]) -> BinaryIO:
    """The file that they make. It stays compressed in memory."""
    frames = io.BytesIO()
    frames.writelines(chunks)
    frames.seek(0)
    return zstandard.ZstdDecompressor().stream_reader(frames, read_across_frames=True)
