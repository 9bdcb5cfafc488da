"""Users' files, as they were sent: compressed, in chunks, under their hash."""

import hashlib
import io
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO, BinaryIO, Self

import zstandard

from corehit_workers.store.database import Database
from corehit_workers.store.errors import RedisFullError, StoreError

CHUNK = 1 << 20
"""Bytes of the file. Small enough that no transfer holds Redis up."""

FULL_AT = 0.8
"""The share of `maxmemory` that new jobs may fill. The rest lets accepted jobs run and end."""


@dataclass(frozen=True)
class Instance:
    file: IO[bytes]
    digest: str
    chunks: int

    @classmethod
    def of(cls, file: IO[bytes]) -> Self:
        file.seek(0)
        digest = hashlib.file_digest(file, "sha256")  # type: ignore[call-overload]
        return cls(file, digest.hexdigest(), math.ceil(file.seek(0, io.SEEK_END) / CHUNK))


def has_room(database: Database, size: int = 0) -> bool:
    memory = database.redis.info("memory")
    return not memory.get("maxmemory") or bool(
        memory["used_memory"] + size < FULL_AT * memory["maxmemory"]
    )


def put(database: Database, instance: Instance) -> None:
    instance.file.seek(0)
    for number in range(instance.chunks):
        chunk = zstandard.compress(instance.file.read(CHUNK))
        if not has_room(database, len(chunk)):
            raise RedisFullError
        database.run("put_chunk", chunk, instance=instance.digest, number=str(number))


def drop_if_unused(database: Database, instance: Instance) -> None:
    database.run("drop_instance", instance=instance.digest)


def get_chunk(database: Database, digest: str, number: int) -> bytes:
    """Still compressed: see `open_chunks`."""
    chunk: bytes | None = database.redis.hget(f"corehit:instance:{digest}", number)
    if chunk is None:
        raise StoreError("The job's file is gone from Redis. Is maxmemory-policy noeviction?")
    return chunk


def open_chunks(chunks: Iterable[bytes]) -> BinaryIO:
    """The file that they make. It stays compressed in memory."""
    frames = io.BytesIO()
    frames.writelines(chunks)
    frames.seek(0)
    return zstandard.ZstdDecompressor().stream_reader(frames, read_across_frames=True)
