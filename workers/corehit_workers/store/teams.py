"""Who a caller is, and what each team uses and may use."""

import base64
import contextlib
import json
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from redis import OutOfMemoryError

from corehit.base.options import Option, integer
from corehit_workers.store.database import Database

ALL_TEAMS = "*"

LIMITS = {
    "queued": Option(integer(0, 10**9), "integer", "jobs that may wait"),
    "running": Option(integer(0, 10**9), "integer", "workers that its jobs may hold at once"),
    "threads": Option(integer(1, 1024), "integer", "threads of a job on each worker"),
    "stored_mb": Option(
        integer(0, 10**9), "integer", "megabytes of files, results and checkpoints"
    ),
}


@dataclass(frozen=True)
class Caller:
    team: str
    name: str | None = None
    """Of its key, if that has one."""
    is_admin: bool = False

    @property
    def scope(self) -> str:
        return ALL_TEAMS if self.is_admin else self.team

    def sees(self, team: str) -> bool:
        """The one rule that keeps teams apart."""
        return self.is_admin or team == self.team


def plain_name(name: str) -> str:
    """Parses the name of a key or a team, which becomes part of keys in Redis."""
    if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
        raise ValueError("up to 64 letters, digits and _ . @ -")
    return name


def known_teams(database: Database) -> set[str]:
    """Those that have had a job, or a limit of their own."""
    return {team.decode() for team in database.redis.smembers("corehit:teams")}


def usage_seen_by(database: Database, caller: Caller) -> list[dict[str, Any]]:
    teams = {caller.team, *known_teams(database)}
    return [usage_of(database, team) for team in sorted(teams) if caller.sees(team)]


def usage_of(database: Database, team: str) -> dict[str, Any]:
    usage: dict[str, Any] = json.loads(database.run("usage", team=team, limits=[*LIMITS]))
    return usage | {"core_seconds": round(usage["core_seconds"], 3)}


def set_limits(database: Database, team: str, limits: Mapping[str, int | None]) -> None:
    """None takes a limit away. Those of `ALL_TEAMS` hold for each team that lacks its own."""
    database.write_hash(f"corehit:team:{team}:limits", limits)
    if limits and team != ALL_TEAMS:
        with contextlib.suppress(OutOfMemoryError):
            database.redis.sadd("corehit:teams", team)


def callback_secret(database: Database, team: str) -> str:
    """One for each team, so that none can sign a callback to another."""
    stored = database.redis.hget(f"corehit:team:{team}", "secret")
    new = b"whsec_" + base64.b64encode(secrets.token_bytes(24))
    return str((stored or database.run("secret", new, team=team)).decode())
