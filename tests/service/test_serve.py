import signal
import subprocess

import psutil
import pytest

from benchmarks.service.cluster import COREHIT, family, until
from benchmarks.service.formulas import endless
from corehit.base.errors import OptionError
from corehit_workers.settings import Settings


def serve(cluster, data_dir, **more):
    flags = ["--port", str(cluster.port), "--workers", "1", "--data-dir", data_dir]
    process = cluster.spawn([*COREHIT, "serve", *flags], **more)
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
    assert cluster.spawn([*COREHIT, "serve", "--host", "0.0.0.0"]).wait(60) == 2
    assert "--allow-anonymous" in cluster.log


def test_a_flag_goes_before_its_variable_and_a_bad_one_is_named(monkeypatch):
    monkeypatch.setenv("COREHIT_PORT", "http")
    assert Settings.load({"port": "9000"}).port == 9000
    with pytest.raises(OptionError, match=r"COREHIT_PORT.*valid integer"):
        Settings.load({})
