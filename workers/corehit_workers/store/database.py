"""The connection to Redis, its scripts, and the version of what it holds."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

from redis import Redis

from corehit.base.errors import OptionError
from corehit_workers.store.errors import StoreError

FORMAT = 2
"""Of the keys and their contents. Every later release must read every earlier format."""

OLDEST_REDIS = 7
TIMEOUT = 4.0
"""Seconds without an answer after which Redis counts as away."""


def connect(url: str) -> Redis:
    try:
        # Version 2 of the protocol needs no handshake, and each job opens new connections.
        return Redis.from_url(
            url,
            protocol=2,
            socket_timeout=TIMEOUT,
            socket_connect_timeout=TIMEOUT,
            driver_info=None,
        )
    except ValueError:  # Its text may quote part of the password.
        raise OptionError("the Redis URL must be like redis://:PASSWORD@HOST:PORT/0.") from None


class Database:
    def __init__(self, url: str) -> None:
        self.redis: Any = connect(url)  # Its own annotations mix up blocking and async replies.
        self._script = cache(lambda name: self.redis.register_script(_source(name)))

    def run(self, script: str, *blobs: bytes, **given: object) -> Any:
        """Arguments that are None are nil to the script."""
        present = {name: value for name, value in given.items() if value is not None}
        # Half of a surrogate pair, which a user's JSON can hold, would stop the script's parser.
        text = json.dumps(present, ensure_ascii=False).encode(errors="replace")
        return self._script(script)(args=[text, *blobs])

    def check(self) -> None:
        """Refuse a server that is too old for us, or data that is too new."""
        version = str(self.redis.info("server")["redis_version"])
        if int(version.split(".")[0]) < OLDEST_REDIS:
            raise StoreError(f"this Redis is version {version}; {OLDEST_REDIS} or later is needed.")
        check_format(int(self.redis.get("corehit:format") or FORMAT))


def check_format(stored: int) -> None:
    if stored > FORMAT:
        raise StoreError(
            f"this Redis holds jobs in format {stored}, and this release reads up to {FORMAT}. "
            "Upgrade corehit."
        )


@cache
def _source(script: str) -> str:
    folder = files(__package__) / "lua"
    return "\n".join((folder / f"{name}.lua").read_text() for name in ("prelude", script))
