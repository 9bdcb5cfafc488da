"""A Redis, an API and workers as separate processes, for benchmarks and tests to start and hurt."""

import contextlib
import functools
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import psutil
import redis

from corehit import Client
from corehit_workers.private_redis import find_server
from corehit_workers.store.database import Database
from corehit_workers.store.keys import FRESH_SECONDS, Keys

COREHIT = [sys.executable, "-m", "corehit_app.cli"]


def until(condition, seconds=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still false after {seconds} s")
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def family(process):
    """A process and its descendants, parents first."""
    try:
        root = psutil.Process(process.pid)
        return [root, *root.children(recursive=True)]
    except psutil.NoSuchProcess:
        return []


def signal_family(process, number):
    for member in family(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            member.send_signal(number)


@functools.cache
def compile_kernels():
    """Or a compiler would run beside the first jobs, and outlive them."""
    subprocess.run([sys.executable, "-m", "corehit.warmup"], check=True)


class Cluster:
    """Keyword arguments are settings, such as `lease=2`."""

    def __init__(self, **settings):
        compile_kernels()
        self._temporary = tempfile.TemporaryDirectory(prefix="corehit-")
        self.folder = Path(self._temporary.name)
        self.redis_url = f"unix://{self.folder}/redis.sock"
        self.settings = {"threads": 1, **settings}
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=90, trust_env=False)
        self.client = Client(self.url)
        self.redis = redis.Redis.from_url(self.redis_url)
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in reversed(self.processes):
            if process.poll() is None:
                signal_family(process, signal.SIGKILL)
            process.wait()
        for connection in (self.http, self.client, self.redis):
            connection.close()
        self._temporary.cleanup()

    def start(self, workers=1):
        self.start_redis()
        self.workers = [self.start_worker() for _ in range(workers)]
        self.start_api()
        self.wait_for_workers(workers)
        return self

    def start_workers(self, count, **settings):
        self.workers = [self.start_worker(**settings) for _ in range(count)]
        self.wait_for_workers(count)
        return self

    def spawn(self, command, path=None, **settings):
        environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith("COREHIT_") or name == "COREHIT_CACHE_DIR"
        }
        settings = {**self.settings, **settings}
        environment |= {f"COREHIT_{name.upper()}": str(value) for name, value in settings.items()}
        environment |= {"CLUSTER": str(self.folder)} | ({"PATH": path} if path else {})
        with (self.folder / "log").open("ab") as log:
            process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        self.processes.append(process)
        return process

    def start_redis(self, *flags, prefix=()):
        place = ["--port", "0", "--unixsocket", self.folder / "redis.sock", "--dir", self.folder]
        durability = ["--save", "", "--appendonly", "yes", "--appendfsync", "always"]
        quiet = ["--loglevel", "warning"]
        self.server = self.spawn([*prefix, find_server(), *place, *durability, *quiet, *flags])
        until(self._redis_answers)

    def start_api(self, prefix=(), **settings):
        command = [*prefix, *COREHIT, "serve", "--workers", "0", "--port", str(self.port)]
        self.api = self.spawn(command, **{"redis_url": self.redis_url, **settings})
        until(self.api_answers)

    def restart_api(self, **settings):
        self.api.kill()
        self.api.wait()
        self.start_api(**settings)

    def start_worker(self, prefix=(), **settings):
        return self.spawn(
            [*prefix, *COREHIT, "worker"], **{"redis_url": self.redis_url, **settings}
        )

    def add_keys(self, **teams):
        """By name, from the name of each key and its team. One that is named `admin` is one."""
        keys = Keys(Database(self.redis_url))
        secrets = {name: keys.add(name, team, name == "admin") for name, team in teams.items()}
        time.sleep(FRESH_SECONDS)
        return secrets

    def client_of(self, team):
        return Client(self.url, api_key=self.add_keys(**{team: team})[team])

    def wait_for_workers(self, count):
        until(lambda: self.metric("corehit_workers") >= count)

    def metric(self, name):
        lines = self.http.get("/metrics").text.splitlines()
        return next((float(line.split()[-1]) for line in lines if line.startswith(f"{name} ")), 0)

    def job(self, job_id):
        return self.http.get(f"/v1/jobs/{job_id}").raise_for_status().json()

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def survivors(self):
        """Our processes and their descendants, orphans too, known by their environment."""
        found = psutil.process_iter(["environ"])
        return [p for p in found if (p.info["environ"] or {}).get("CLUSTER") == str(self.folder)]

    def api_answers(self):
        with contextlib.suppress(httpx.TransportError):
            return self.http.get("/healthz").is_success

    def _redis_answers(self):
        with contextlib.suppress(redis.RedisError):
            return self.redis.ping()
