"""A cluster whose Redis is a primary and a replica, under a Sentinel."""

import contextlib

import redis

from benchmarks.service.cluster import Cluster, free_port, until
from corehit_workers.private_redis import find_server

NAME = "corehit"
SILENCE_MS = 1500
"""After which the Sentinel takes the primary for dead. It may first ping a new one only after a
second, so with less it fails over from a live primary, whose latest writes are then lost."""


class ReplicatedCluster(Cluster):
    def __init__(self, **settings):
        super().__init__(**settings)
        self.ports, sentinel_port = [free_port(), free_port()], free_port()
        """The primary's comes first."""
        self.servers = {}
        self.sentinel = redis.Redis("127.0.0.1", sentinel_port, retry=None)
        self.redis_url = f"redis+sentinel://127.0.0.1:{sentinel_port}/{NAME}"
        (self.folder / "sentinel.conf").write_text(
            f"bind 127.0.0.1\nport {sentinel_port}\nloglevel warning\n"
            f"sentinel monitor {NAME} 127.0.0.1 {self.ports[0]} 1\n"
            f"sentinel down-after-milliseconds {NAME} {SILENCE_MS}\n"
            f"sentinel failover-timeout {NAME} 3000\n"
        )

    def start_redis(self):
        for port in self.ports:
            self._start_server(port)
        self._wait_for_replica()  # Or the Sentinel would learn of it only 10 s later.
        self.spawn([find_server(), self.folder / "sentinel.conf", "--sentinel"])
        until(self._has_replica)

    def fail_over(self):
        """Kill the primary. Once the replica has taken over, it comes back as the replica."""
        until(self._has_replica)
        self.servers[self.ports[0]].kill()
        self.servers[self.ports[0]].wait()
        self.ports.reverse()
        self._wait_for_primary()
        self._start_server(self.ports[1])
        self._wait_for_replica()

    def switch_over(self):
        """As planned: the primary lives on, and hears only seconds later that it is a replica."""
        until(self._has_replica)
        self.sentinel.sentinel_failover(NAME)
        self.ports.reverse()
        self._wait_for_primary()

    def _wait_for_primary(self):
        until(lambda: self.sentinel.sentinel_masters()[NAME]["port"] == self.ports[0])

    def _start_server(self, port):
        (folder := self.folder / str(port)).mkdir(exist_ok=True)
        place = ["--bind", "127.0.0.1", "--port", str(port), "--dir", folder]
        flags = ["--save", "", "--loglevel", "warning", "--repl-diskless-sync-delay", "0"]
        if port != self.ports[0]:
            flags += ["--replicaof", "127.0.0.1", str(self.ports[0])]
        self.servers[port] = self.spawn([find_server(), *place, *flags])

    def _wait_for_replica(self):
        def is_in_step():
            with (
                contextlib.suppress(redis.RedisError),
                redis.Redis("127.0.0.1", self.ports[1], retry=None) as replica,
            ):
                return replica.info()["master_link_status"] == "up"

        until(is_in_step)

    def _has_replica(self):
        with contextlib.suppress(redis.RedisError):
            return any(
                each["flags"] == "slave" and each["master-link-status"] == "ok"
                for each in self.sentinel.sentinel_slaves(NAME)
            )
