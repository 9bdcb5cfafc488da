"""Before a process uses Redis: is it fit, and does it hold our format?"""

import json
import re
from typing import Any

from redis.exceptions import NoPermissionError

from corehit_workers.logs import log
from corehit_workers.store.database import FORMAT, Database, check_format
from corehit_workers.store.errors import StoreError
from corehit_workers.store.records import label_fields

OLDEST_REDIS = 7
FORMAT_1_RETENTION = 604_800

COMMANDS = """blmove copy del eval evalsha exec exists expire get hdel hget hgetall hincrby
hincrbyfloat hkeys hlen hmget hset hsetnx hstrlen llen lrange lrem multi persist ping rpop rpush
sadd scan script|load set smembers srem time unlink unwatch wait watch xadd xlen xrange xread zadd
zcard zrange zrangebyscore zrank zrem zremrangebyscore zrevrangebyscore zscore"""
"""Those that we and RQ need. None is in the ACL category `@dangerous` or `@pubsub`."""

_LACKING_RIGHTS = """
local lacking = {}
for _, name in ipairs(ARGV) do
  local command, subcommand = string.match(name, '([^|]+)|?(.*)')
  for _, key in ipairs({ 'corehit:any', 'rq:any' }) do
    local first = subcommand ~= '' and subcommand or key
    if not select(2, pcall(redis.acl_check_cmd, command, first, key, key, key, key)) then
      lacking[#lacking + 1] = name
      break
    end
  end
end
return lacking
"""


def open_store(database: Database) -> None:
    """Raises `StoreError` if it cannot be used. Any number of processes may do this at once."""
    _check_server(database.redis)
    stored = int(database.redis.get("corehit:format") or FORMAT)
    check_format(stored)
    # An earlier release's API may have accepted jobs while it was being replaced.
    if stored < FORMAT or database.redis.exists("corehit:queue"):
        _upgrade(database)


def _check_server(redis: Any) -> None:
    try:
        if not redis.eval("return redis.REDIS_VERSION", 0):  # Earlier versions lack it.
            raise StoreError(f"this Redis is too old: version {OLDEST_REDIS} or later is needed.")
        lacking = [name.decode() for name in redis.eval(_LACKING_RIGHTS, 0, *COMMANDS.split())]
    except NoPermissionError as error:
        raise StoreError(f"the Redis user lacks a right: {error}.") from None
    if lacking:
        raise StoreError(
            f"the Redis user needs the keys ~corehit:* and ~rq:*, and may not run "
            f"{', '.join(lacking)} on them. `+@all -@dangerous` is enough."
        )


def _upgrade(database: Database) -> None:
    log.info("upgrading the stored jobs to format %d", FORMAT)
    cursor = None
    while cursor != 0:
        cursor, keys = database.redis.scan(cursor or 0, "corehit:job:*", 200)
        reads = database.redis.pipeline(transaction=False)
        for key in keys:
            if re.fullmatch(rb"corehit:job:\w+", key):
                reads.hgetall(key)
        jobs = [{k.decode(): v.decode() for k, v in job.items()} for job in reads.execute()]
        changes = {job["id"]: _changed_fields(job) for job in jobs if "labels" in job}
        database.run("upgrade", jobs=changes)
    database.run("upgrade", jobs={}, format=FORMAT)


def _changed_fields(job: dict[str, str]) -> dict[str, Any]:
    details = {"file_format": 1} | json.loads(job["details"])
    fields = label_fields({name: details.pop(name) for name in ("name", "tags")})
    fields["details"] = json.dumps(details)
    if details.get("task") == "explain":
        fields |= {"owner": job["owner"].removesuffix("+explanations"), "hidden": 1}
    if job["format"] == "1":  # It stored the defaults of its time as if they were chosen.
        fields["options"] = json.dumps(json.loads(job["options"]) | {"exact": True})
        if float(job["retention"]) == FORMAT_1_RETENTION:
            fields["retention"] = 0
    return fields
