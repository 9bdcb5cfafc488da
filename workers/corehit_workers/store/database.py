"""Redis, its scripts, and whether it has room."""

import json
import shutil
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from redis import OutOfMemoryError, ReadOnlyError
from redis.exceptions import NoPermissionError

from corehit_workers.store.connection import connect, count_replicas
from corehit_workers.store.errors import (
    DiskFullError,
    NotReplicatedError,
    RedisFullError,
    StoreError,
)

FORMAT = 3
"""Of the keys and their contents. Every later release must open every earlier format."""

FULL_AT = 0.8
"""The share of `maxmemory` that new jobs may fill. The rest lets accepted jobs run and end."""

DISK_RESERVE = 64 << 20
"""Bytes that new jobs leave free, for the same end. On a small disk it is the same share."""

REPLICA_TIMEOUT_MS = 2000
"""For the replicas to have a new job. It must be less than a connection's own timeout."""

_PRELUDE = [f"prelude/{name}" for name in ("keys", "teams", "queue", "states")]
_READING = ("read", "page", "usage", "totals")


class Database:
    def __init__(self, url: str, folder: Path | None = None) -> None:
        """`folder` is where Redis keeps its files, if that is on this machine."""
        self.redis: Any = connect(url)  # Its own annotations mix up blocking and async replies.
        self.folder = folder
        self._script = cache(lambda name: self.redis.register_script(_source(name)))

    def run(self, script: str, *blobs: bytes, **given: object) -> Any:
        """Arguments that are None are nil to the script."""
        arguments = [_encode(given), *blobs]
        try:
            return self._script(script)(args=arguments)
        except ReadOnlyError:  # The other connections would go on reading from that replica.
            self.redis.connection_pool.disconnect(inuse_connections=False)
            return self._script(script)(args=arguments)

    def run_replicated(self, script: str, *blobs: bytes, **given: object) -> Any:
        """As `run`, and then wait for every replica, since a failover may promote any of them."""
        if not (replicas := count_replicas(self.redis)):
            return self.run(script, *blobs, **given)
        with self.redis.client() as primary:  # WAIT is about its own connection's last write.
            reply = self._script(script)(args=[_encode(given), *blobs], client=primary)
            if primary.wait(replicas, REPLICA_TIMEOUT_MS) < replicas:
                raise NotReplicatedError
        return reply

    def check_writable(self) -> None:
        self.write_hash("corehit:never", {})

    def write_hash(self, key: str, fields: Mapping[str, object]) -> None:
        """Also while Redis is full. None deletes a field."""
        self.run("write_hash", key=key, fields=fields)

    def memory(self) -> tuple[int, int] | None:
        """The bytes that it uses and its `maxmemory`, if our user may ask."""
        try:
            memory = self.redis.info("memory")
        except NoPermissionError:
            return None
        return memory["used_memory"], memory.get("maxmemory", 0)

    def lack_of_room(self, size: int = 0) -> StoreError | None:
        """Why a new job of that size must be refused, if it must."""
        if self.folder and is_disk_full(self.folder, size):
            return DiskFullError()
        if memory := self.memory():
            used, most = memory
            return RedisFullError() if most and used + size >= FULL_AT * most else None
        try:
            self.redis.set("corehit:never", 1, xx=True)  # It writes nothing, but needs room.
        except OutOfMemoryError:
            return RedisFullError()
        return None


def is_disk_full(folder: Path, size: int = 0) -> bool:
    disk = shutil.disk_usage(folder)
    return disk.free - size < min(DISK_RESERVE, (1 - FULL_AT) * disk.total)


def check_format(stored: int) -> None:
    if stored > FORMAT:
        raise StoreError(
            f"this Redis holds jobs in format {stored}, and this release reads up to {FORMAT}. "
            "Upgrade corehit."
        )


def _encode(given: Mapping[str, object]) -> bytes:
    present = {name: value for name, value in given.items() if value is not None}
    # Half of a surrogate pair, which a user's JSON can hold, would stop the script's parser.
    return json.dumps(present, ensure_ascii=False).encode(errors="replace")


@cache
def _source(script: str) -> str:
    folder = files(__package__) / "lua"
    # Accepted jobs must end and be deleted when its memory is full, and be read when its disk is.
    flags = "allow-oom,no-writes" if script in _READING else "allow-oom"
    parts = ((folder / f"{name}.lua").read_text() for name in (*_PRELUDE, script))
    return "\n".join([f"#!lua flags={flags}", *parts])
