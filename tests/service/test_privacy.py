"""What other users of the machine can see."""

import contextlib
import io
import os
import re
import socket
import stat
import subprocess
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest
from redis import AuthenticationError, RedisError

import corehit
from benchmarks.service.cluster import COREHIT, family, free_port, until
from corehit_app.api import peers
from corehit_app.api.access import KEYLESS
from corehit_workers.private_redis import find_server, private_redis, private_url
from corehit_workers.settings import Settings
from corehit_workers.store.connection import connect
from corehit_workers.store.database import Database
from corehit_workers.store.jobs import Jobs

NOBODY = 65534
PASSWORD = "Hunter2/x#y?z@ [é]"


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
def test_without_keys_another_user_is_refused(service):
    path = service.http.post("/v1/jobs", content=b"1 1 0\n").headers["location"]
    with socket.create_connection(("127.0.0.1", service.port)) as owners:
        as_owner = {"X-Forwarded-For": "{}:{}".format(*owners.getsockname())}
        for method, route in [("GET", "/v1/jobs"), ("GET", f"{path}/events"), ("DELETE", path)]:
            with contextlib.closing(HTTPConnection("127.0.0.1", service.port)) as other:
                other.connect()
                os.fchown(other.sock.fileno(), NOBODY, NOBODY)
                other.request(method, route, headers=as_owner)
                assert other.getresponse().status == 403
    assert service.http.get(path, headers={"X-Forwarded-For": "192.0.2.1"}).status_code == 200


@pytest.mark.parametrize("is_own", [peers.is_own_connection, peers._search_own_processes])
def test_a_connection_is_ours_only_while_our_user_holds_it(is_own, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as server:
        with socket.create_connection(server.getsockname()) as client:
            ends = client.getsockname(), server.getsockname()
            assert is_own(*ends)
            assert not is_own(server.getsockname(), ("127.0.0.1", free_port()))
            with monkeypatch.context() as patch:
                patch.setattr(os, "geteuid", lambda: NOBODY - 1)
                assert not is_own(*ends)
        assert not is_own(*ends)


def test_only_the_owner_can_read_what_redis_writes_in_an_open_folder(tmp_path):
    def open_to_others():
        paths = [path for path in tmp_path.rglob("*") if path.name != "lock"]
        assert any(b"secret" in path.read_bytes() for path in paths if path.suffix == ".aof")
        return [path for path in paths if path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)]

    tmp_path.chmod(0o755)
    for _ in range(2):
        with private_redis(tmp_path, 50), connect(private_url(tmp_path)) as redis:
            redis.set("name", "secret")
            assert open_to_others() == []
        for path in tmp_path.rglob("*"):
            path.chmod(0o755)  # As the first release left them.


@pytest.mark.parametrize(
    "url",
    [
        "redis://:Hunter2/x@127.0.0.1:PORT",
        "redis://user:Hunter2#x@Hunter2@127.0.0.1:PORT/0",
        "redis://127.0.0.1:PORT?password=x@Hunter2",
        "redis://:Hunter2?x=y@127.0.0.1:PORT",
        "redis://:Hunter2",
        "redis+sentinel://:Hunter2/x@127.0.0.1:PORT/name",
        "redis+sentinel://127.0.0.1:PORT/name?sentinel_password=Hunter2",
        "Hunter2@127.0.0.1:PORT",
    ],
)
def test_no_error_shows_the_redis_password(url):
    with pytest.raises((corehit.OptionError, RedisError)) as raised:
        settings = Settings.load({"redis_url": url.replace("PORT", str(free_port()))})
        assert "Hunter2" not in repr(settings)
        connect(settings.redis_url).ping()
    assert "hunter2" not in str(raised.value).lower()


def test_a_password_on_the_command_line_works_as_typed_and_leaves_it(cluster):
    port = free_port()
    cluster.start_redis("--bind", "127.0.0.1", "--port", str(port))
    cluster.redis.config_set("requirepass", PASSWORD)
    flags = ["--port", str(cluster.port), "--redis-url", f"redis://:{PASSWORD}@127.0.0.1:{port}"]
    server = cluster.spawn([*COREHIT, "serve", "--workers", "2", *flags])
    until(cluster.api_answers)
    assert cluster.http.get("/readyz").is_success
    assert "Hunter2" not in str([process.cmdline() for process in family(server)]) + cluster.log

    shares = [float(w.environ()["COREHIT_MEMORY_MB"]) for w in family(server)[0].children()]
    assert len(shares) == 2 and sum(shares) * 2**20 < psutil.virtual_memory().total


@pytest.mark.parametrize("chosen", ["", f'{PASSWORD}"\\%41'], ids=["made", "chosen"])
def test_compose_makes_its_secrets_once_and_its_key_opens_the_keyless_jobs(cluster, chosen):
    compose = (Path(__file__).parents[2] / "docker-compose.yml").read_text()
    script = re.search(r"- \|\n(.*?)\n\n", compose, re.DOTALL)[1].replace("$$", "$")

    def make_secrets(folder):
        folder.mkdir(exist_ok=True)
        environment = os.environ | {"REDIS_PASSWORD": chosen}
        subprocess.run(["sh", "-ec", script], cwd=folder, env=environment, check=True)
        return {path.name: path.read_text() for path in folder.iterdir()}

    secrets = make_secrets(folder := cluster.folder / "secrets")
    key = secrets["corehit_owner_key"]
    assert secrets == make_secrets(folder)
    assert key != make_secrets(cluster.folder / "others")["corehit_owner_key"]

    port = free_port()
    flags = ["--bind", "127.0.0.1", "--port", str(port), "--dir", cluster.folder]
    cluster.spawn([find_server(), folder / "redis.conf", *flags])
    url = secrets["corehit_redis_url"].replace("@redis:6379", f"@127.0.0.1:{port}")
    (folder / "corehit_redis_url").write_text(url)
    cluster.start_api(redis_url="", secrets_dir=folder)
    until(lambda: cluster.http.get("/readyz").is_success)
    with pytest.raises(AuthenticationError):
        connect(f"redis://127.0.0.1:{port}").ping()
    assert cluster.http.get("/v1/jobs").status_code == 401
    with corehit.Client(cluster.url, api_key=key) as client:
        job = client.submit(io.BytesIO(b"1 1 0\n"))
    assert Jobs(Database(url), KEYLESS, 1).get(job.id).state == "queued"
