"""Named API keys. Redis has only a hash of each, which is enough since they are random."""

import hashlib
import json
import secrets
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime

from corehit_workers.store.database import Database
from corehit_workers.store.errors import StoreError
from corehit_workers.store.teams import Caller

KEYS = "corehit:keys"

FRESH_SECONDS = 0.5
"""How long an API goes by the keys that it last read. A change is in force after that."""


@dataclass(frozen=True)
class Key:
    name: str
    team: str
    is_admin: bool
    digest: str | None = None
    """None once it is revoked. Its record stays, or revoking the last would open the service."""
    changed_at: str = ""

    @property
    def caller(self) -> Caller:
        return Caller(self.team, self.name, self.is_admin)


def digest_of(secret: bytes) -> str:
    return hashlib.sha256(secret).hexdigest()


@dataclass(frozen=True)
class Keys:
    database: Database

    def all(self) -> list[Key]:
        stored = self.database.redis.hgetall(KEYS)
        return [Key(**json.loads(stored[name])) for name in sorted(stored)]

    def add(self, name: str, team: str | None = None, is_admin: bool = False) -> str:
        """Returns its secret, which nobody can learn afterwards."""
        if any(key.name == name and key.digest for key in self.all()):
            raise StoreError(f"there is a key named {name} already. Rotate or revoke it.")
        return self._renew(Key(name, team or name, is_admin))

    def rotate(self, name: str) -> str:
        return self._renew(self._live(name))

    def revoke(self, name: str) -> None:
        self._store(replace(self._live(name), digest=None))

    def _live(self, name: str) -> Key:
        for key in self.all():
            if key.name == name and key.digest:
                return key
        raise StoreError(f"there is no key named {name!r:.80}. `corehit keys list` shows them.")

    def _renew(self, key: Key) -> str:
        secret = f"corehit_{secrets.token_hex(24)}"
        self._store(replace(key, digest=digest_of(secret.encode())))
        return secret

    def _store(self, key: Key) -> None:
        key = replace(key, changed_at=datetime.now(UTC).isoformat(timespec="seconds"))
        self.database.write_hash(KEYS, {key.name: json.dumps(asdict(key))})
