import signal
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from benchmarks.service import faults
from benchmarks.service.cluster import Cluster, family, signal_family, until
from benchmarks.service.formulas import Sample, endless
from corehit_workers.certifying import remove_abandoned_folders

SMALL = Sample.draw(3, variables=8, soft=60)


@pytest.fixture(scope="module")
def _api():
    with Cluster(lease=3) as cluster:
        yield cluster.start(workers=0)


@pytest.fixture
def cluster(_api):
    """An API and an empty Redis. Each test starts the workers that it hurts."""
    yield _api
    for worker in _api.workers:
        if worker.poll() is None:
            signal_family(worker, signal.SIGKILL)
        worker.wait()
    _api.redis.flushall()


def started(cluster, **options):
    job = cluster.client.submit(endless().file, **options)
    until(lambda: job.refresh().bounds.upper_bound)
    return job


def field(job, name):
    return job.refresh().to_json()[name]


def holder(cluster):
    """The worker that is solving: it has a horse, which has an engine."""
    return until(lambda: next((w for w in cluster.workers if horse_of(w)), None))


def horse_of(worker):
    return next((horse for horse in psutil.Process(worker.pid).children() if engines(horse)), None)


def engines(horse):
    """They are the children of its fork server."""
    return family(horse)[2:]


def certificate_folder(cluster, job):
    token = cluster.redis.hget(f"corehit:job:{job.id}", "token:0").decode()
    return Path(tempfile.gettempdir(), f"corehit-certificate-{token}")


def test_a_killed_worker_takes_its_processes_along_and_another_goes_on(cluster):
    job = started(cluster.start_workers(2), certificate=True)
    before, victim, folder = job.bounds, holder(cluster), certificate_folder(cluster, job)
    remove_abandoned_folders()
    assert folder.exists()
    victim.kill()
    until(lambda: field(job, "attempts") == 2)
    assert job.bounds.upper_bound <= before.upper_bound
    job.cancel()
    living = {cluster.server.pid, cluster.api.pid, *(w.pid for w in cluster.workers)}
    until(lambda: {process.pid for process in cluster.survivors()} <= living - {victim.pid})
    until(lambda: not folder.exists())


def test_sigterm_hands_the_job_back_without_waiting_for_the_lease(cluster):
    job = started(cluster.start_workers(1, lease=3600))
    cluster.workers[0].terminate()
    assert cluster.workers[0].wait(60) == 0
    assert job.refresh().state == "queued" and job.result().assignment
    assert cluster.metric("corehit_workers_lost_total") == 0


def test_a_job_that_kills_its_process_three_times_fails_and_keeps_its_model(cluster):
    job = started(cluster.start_workers(1, lease=3600))
    for attempt in (1, 2, 3):
        until(lambda attempt=attempt: field(job, "attempts") == attempt)
        until(lambda: horse_of(cluster.workers[0])).kill()
    until(lambda: job.refresh().has_ended)
    assert job.state == "failed" and "SIGKILL" in field(job, "error")
    assert endless().cost(job.result().assignment) == job.bounds.upper_bound
    assert cluster.client.submit(SMALL.file).wait().upper_bound == SMALL.optimum


def test_api_and_worker_ride_out_a_restart_of_redis(cluster):
    job = started(cluster.start_workers(1, lease=3600), time_limit=5)
    horse = horse_of(holder(cluster))
    cluster.server.kill()
    cluster.server.wait()
    for path in (f"/v1/jobs/{job.id}", "/readyz"):
        response = cluster.http.get(path)
        assert (response.status_code, response.headers["retry-after"]) == (503, "1")
    assert cluster.http.get("/healthz").is_success
    until(lambda: not engines(horse))  # The solve has ended, and holds its result.
    cluster.start_redis()
    assert job.wait().status == "feasible" and field(job, "attempts") == 1
    assert cluster.client.submit(SMALL.file).wait().upper_bound == SMALL.optimum


def test_a_job_on_two_workers_outlives_the_pause_of_one_and_the_death_of_the_other(cluster):
    job = started(cluster.start_workers(2), workers=2)
    for worker, blow in zip(cluster.workers, (signal.SIGSTOP, signal.SIGKILL), strict=True):
        until(lambda: field(job, "active_workers") == 2)
        signal_family(worker, blow)
        until(lambda: field(job, "active_workers") == 1)
        assert job.state == "running"
        signal_family(worker, signal.SIGCONT)
    result = job.cancel().wait()
    assert endless().cost(result.assignment) == result.upper_bound


WORKER_THAT_PACKS_SLOWLY = """
import os, time
from rq.timeouts import HorseMonitorTimeoutException
from corehit_app.cli import main
from corehit_workers.store.solutions import Solution

def encode(solution, quickly=Solution.encode):
    Solution.encode, deadline = quickly, time.monotonic() + 3.5
    while time.monotonic() < deadline:
        pass
    return quickly(solution)

def wait4(*_, undisturbed=os.wait4):  # RQ's alarm comes just as the horse ends.
    os.wait4 = undisturbed
    raise HorseMonitorTimeoutException

Solution.encode, os.wait4 = encode, wait4
main(["worker"])
"""


def test_a_process_too_busy_to_report_keeps_its_job_and_a_stopped_one_loses_it(cluster):
    command = [sys.executable, "-c", WORKER_THAT_PACKS_SLOWLY]
    worker = cluster.spawn(command, redis_url=cluster.redis_url, lease=2)
    cluster.workers = [worker]
    job = started(cluster)
    assert field(job, "attempts") == 1 and cluster.metric("corehit_workers_lost_total") == 0
    (horse := until(lambda: horse_of(worker))).suspend()
    until(lambda: job.refresh().state == "queued")
    horse.kill()
    until(lambda: field(job, "attempts") == 2)


def test_a_short_fault_run_loses_nothing():
    report = faults.run(jobs=15, workers=2, lease=2, variables=12, seed=1)
    assert report.complaints == []
    assert set(report.faults) == set(faults.FAULTS)


def test_a_draining_worker_finishes_its_job_and_takes_no_other(cluster):
    job = started(cluster.start_workers(1, drain_seconds=3600), time_limit=2)
    later = cluster.client.submit(SMALL.file)
    cluster.workers[0].terminate()
    assert cluster.workers[0].wait(60) == 0
    assert (field(job, "stop_reason"), field(job, "attempts")) == ("time_limit", 1)
    assert later.refresh().state == "queued"
