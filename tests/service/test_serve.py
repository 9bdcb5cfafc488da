import contextlib
import os
import signal
import socket
import subprocess

import psutil
import pytest

from benchmarks.service.cluster import COREHIT, family, until
from benchmarks.service.formulas import endless
from corehit.base.errors import OptionError
from corehit_app.cli import main
from corehit_workers.private_redis import private_redis, private_url
from corehit_workers.settings import Settings
from corehit_workers.store.connection import connect
from corehit_workers.store.errors import StoreError


def serve(cluster, data_dir, workers=1, prefix=(), **more):
    flags = ["--port", str(cluster.port), "--workers", str(workers), "--data-dir", data_dir]
    process = cluster.spawn([*prefix, *COREHIT, "serve", *flags], **more)
    until(cluster.api_answers)
    return process


def have_ended(processes):
    def has_ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, processes))


def test_serve_keeps_jobs_over_restarts_and_leaves_no_process(cluster):
    data_dir = cluster.folder / ("a folder whose path is too long for a socket " * 3)
    first = serve(cluster, data_dir)
    job = cluster.client.submit(endless().file)
    until(lambda: job.refresh().bounds.upper_bound)

    rival = [*COREHIT, "serve", "--port", "0", "--data-dir", data_dir]
    assert "another `corehit serve`" in subprocess.run(rival, capture_output=True, text=True).stderr

    processes = family(first)
    first.send_signal(signal.SIGINT)
    assert first.wait(60) == 0
    until(lambda: have_ended(processes))

    # With no redis-server on the PATH, the packaged Valkey opens the same data.
    second = serve(cluster, data_dir, path=str(cluster.folder), lease=3600)
    best = job.bounds.upper_bound
    until(lambda: job.refresh().to_json()["attempts"] == 2)
    assert job.bounds.upper_bound <= best
    server = next(member for member in family(second) if "valkey" in member.name())
    server.kill()
    until(lambda: have_ended([server]))
    assert job.refresh().state == "running"

    processes = family(second)
    second.kill()
    until(lambda: have_ended(processes))
    assert "Traceback" not in cluster.log


def test_serve_without_keys_will_not_listen_to_the_network(cluster):
    command = [*COREHIT, "serve", "--host", "0.0.0.0", "--port", "0"]
    assert cluster.spawn(command, data_dir=cluster.folder / "data").wait(60) == 2
    assert "--allow-anonymous" in cluster.log


def test_a_flag_goes_before_its_variable_and_a_bad_one_is_named(monkeypatch):
    monkeypatch.setenv("COREHIT_PORT", "http")
    assert Settings.load({"port": "9000"}).port == 9000
    with pytest.raises(OptionError, match=r"COREHIT_PORT.*valid integer"):
        Settings.load({})


def stored_value(data_dir, value=None):
    with private_redis(data_dir, 50), connect(private_url(data_dir)) as redis:
        return redis.set("name", value) if value else redis.get("name")


@pytest.mark.parametrize("torn", [b"", b"*3\r\n$3\r\nSET\r\n$4\r\nna"])
def test_a_last_write_that_reads_as_zeros_is_dropped(tmp_path, torn):
    stored_value(tmp_path, b"kept\0")
    (path,) = tmp_path.glob("appendonlydir/*.incr.aof")
    path.write_bytes(path.read_bytes() + torn + bytes(512))
    assert stored_value(tmp_path) == b"kept\0"


def test_other_damage_is_named_with_its_remedy(tmp_path):
    stored_value(tmp_path, "kept")
    (path,) = tmp_path.glob("appendonlydir/*.incr.aof")
    path.write_bytes(path.read_bytes() + b"damage\r\n")
    with pytest.raises(StoreError, match="redis-check-aof --fix"):
        stored_value(tmp_path)


def test_a_redis_that_was_left_behind_is_stopped_before_another_starts(cluster):
    cluster.start_redis()
    cluster.redis.set("name", "kept")
    assert stored_value(cluster.folder) == b"kept"
    assert cluster.server.wait(60) == 0


def test_a_worker_whose_serve_is_gone_ends_by_itself(cluster):
    assert cluster.start_worker(parent_pid=1).wait(60) == 0 and "worker stopped" in cluster.log


@contextlib.contextmanager
def small_disk(folder):
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", folder]).returncode:
        pytest.skip("only root can mount a disk to fill")
    try:
        yield folder
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_full_disk_is_named_and_loses_nothing(cluster, tmp_path):
    with small_disk(tmp_path) as disk:
        server = serve(cluster, disk / "data", workers=0)
        job = cluster.client.submit(endless().file)
        (disk / "ballast").write_bytes(bytes(7 << 20))
        refusal = cluster.http.post("/v1/jobs", content=b"1 1 0\n")
        assert refusal.status_code == 503 and "disk is full" in refusal.text
        assert job.refresh().state == "queued"

        with contextlib.suppress(OSError):
            (disk / "more").write_bytes(bytes(2 << 20))
        names = (f"{number:x>200}" for number in range(100))
        replies = (cluster.http.patch(f"/v1/jobs/{job.id}", json={"name": n}) for n in names)
        assert "disk is full" in next(reply for reply in replies if reply.is_error).text
        until(lambda: "cannot start again yet" in cluster.log)
        assert "starting it again" not in cluster.log

        (disk / "ballast").unlink()
        assert job.refresh().state == "queued"
        server.terminate()
        server.wait(60)


def test_at_its_limit_on_descriptors_serve_turns_callers_away_and_keeps_its_children(cluster):
    limited = ["sh", "-c", 'ulimit -n 128 && exec "$@"', "-"]
    server = serve(cluster, cluster.folder / "data", workers=0, prefix=limited)
    with contextlib.ExitStack() as stack:
        for _ in range(140):
            last = stack.enter_context(socket.create_connection(("127.0.0.1", cluster.port)))
        assert last.recv(100).startswith(b"HTTP/1.1 503")
        family(server)[1].kill()
        until(lambda: "starting it again" in cluster.log)
    until(lambda: cluster.http.get("/readyz").is_success)
    assert cluster.log.count("ulimit -n") == 1 and "Traceback" not in cluster.log


def test_the_health_check_follows_redis_and_the_workers_file(cluster, monkeypatch):
    def is_well():
        return main(["health", "--port", str(cluster.port)]) == 0

    assert not is_well()
    cluster.start(workers=0)
    assert is_well()
    cluster.server.kill()
    cluster.server.wait()
    assert not is_well()
    monkeypatch.setenv("COREHIT_HEALTH_FILE", str(alive := cluster.folder / "alive"))
    alive.touch()
    assert is_well()
    os.utime(alive, (0, 0))
    assert not is_well()
