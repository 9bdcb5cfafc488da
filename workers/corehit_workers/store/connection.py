"""From a URL to a connection that follows Redis through a failover."""

import contextlib
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from redis import ReadOnlyError, Redis, RedisError, Sentinel, SentinelConnectionPool
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from corehit.base.errors import OptionError

TIMEOUT = 4.0
"""Seconds without an answer after which Redis counts as away."""

SENTINEL_TIMEOUT = 1.0
SENTINEL_PORT = 26379

RECONNECTION_MS = 3000
"""Since its last pong, for which a replica that a Sentinel has no link to still counts. Promoting
one closes those links, and a Sentinel pings and reconnects only once a second."""

_SETTINGS: dict[str, Any] = {
    "protocol": 2,  # It needs no handshake, and each job opens new connections.
    "driver_info": None,
    "socket_timeout": TIMEOUT,
    "socket_connect_timeout": TIMEOUT,
    # A primary that has become a replica refuses to write. That closes the connection to it.
    "retry": Retry(NoBackoff(), 0, (ReadOnlyError,)),
}


def connect(url: str) -> Redis:
    try:
        if url.partition("://")[0].endswith("sentinel"):
            return _through_sentinels(url)
        return Redis.from_url(url, **_SETTINGS)
    except ValueError:  # Its text may quote part of the password.
        raise OptionError(
            "the Redis URL must be like redis://:PASSWORD@HOST:PORT/0, "
            "or redis+sentinel://:PASSWORD@HOST:PORT,HOST:PORT/NAME/0."
        ) from None


def follow_primary(redis: Redis) -> None:
    """Call it often. After a planned failover the old primary goes on taking writes, in vain."""
    if isinstance(pool := redis.connection_pool, SentinelConnectionPool):
        with contextlib.suppress(RedisError):
            pool.get_master_address()  # type: ignore[no-untyped-call]


def count_replicas(redis: Redis) -> int:
    """Those that follow the primary, as far as the Sentinels know. Without Sentinels, none."""
    if not isinstance(pool := redis.connection_pool, SentinelConnectionPool):
        return 0
    count = _ask_for_replicas(pool.sentinel_manager.sentinels, pool.service_name)
    # Afterwards, or a new primary's count could be used on the old one.
    pool.get_master_address()  # type: ignore[no-untyped-call]
    return count


def _ask_for_replicas(sentinels: list[Any], name: str) -> int:
    """The library's `discover_slaves` finds none if no Sentinel answers, and it sends `SLAVES`,
    which a Sentinel's user may be denied."""
    errors = list[RedisError]()
    for sentinel in (asked := [*sentinels]):  # Another thread may reorder them.
        try:
            reply = sentinel.execute_command("SENTINEL REPLICAS", name)
        except RedisError as error:
            errors.append(error)
            continue
        if count := sum(map(_is_following, sentinel.response_callbacks["SENTINEL SLAVES"](reply))):
            return count
    if len(errors) == len(asked):
        raise errors[0]
    return 0


def _is_following(replica: Mapping[str, Any]) -> bool:
    """One that is being promoted still passes. An old primary does once it has caught up."""
    is_gone = replica["is_disconnected"] and replica["last-ok-ping-reply"] > RECONNECTION_MS
    return replica["master-link-status"] == "ok" and not (is_gone or replica["is_sdown"])


def _through_sentinels(url: str) -> Redis:
    scheme, _, rest = url.partition("://")
    authority, _, rest = rest.partition("/")
    login, _, hosts = authority.rpartition("@")
    path, _, query = rest.partition("?")
    name, _, number = path.partition("/")
    places = [urlsplit(f"//{host}") for host in hosts.split(",")]
    if not (name and all(place.hostname for place in places)):
        raise ValueError
    settings = _SETTINGS | parse_url(f"redis://{login}@/{number}?{query}")  # type: ignore[no-untyped-call]
    settings["ssl"] = scheme.startswith("rediss")
    own_login = {each: settings.pop(f"sentinel_{each}", None) for each in ("username", "password")}
    timeouts = dict.fromkeys(("socket_timeout", "socket_connect_timeout"), SENTINEL_TIMEOUT)
    sentinels = Sentinel(
        [(str(place.hostname), place.port or SENTINEL_PORT) for place in places],
        sentinel_kwargs=settings | own_login | timeouts | {"db": 0},
    )
    primary: Redis = sentinels.master_for(name, **settings)
    return primary
