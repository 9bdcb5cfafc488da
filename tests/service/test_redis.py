"""Other people's Redis: failovers, ACL users, and RQ's own tools."""

import signal
import subprocess
import sys

import pytest
import redis
from rq.command import send_kill_horse_command, send_shutdown_command, send_stop_job_command
from rq.worker import Worker

from benchmarks.service.cluster import Cluster, free_port, until
from benchmarks.service.formulas import Sample, endless
from benchmarks.service.sentinel import NAME, ReplicatedCluster
from corehit_workers.private_redis import find_server
from corehit_workers.store.connection import _is_following
from corehit_workers.store.database import Database
from corehit_workers.store.errors import StoreError
from corehit_workers.store.opening import COMMANDS, open_store

SMALL = Sample.draw(3, variables=8, soft=60)


def started(cluster):
    job = cluster.client.submit(endless().file)
    until(lambda: job.refresh().bounds.upper_bound)
    return job


def assert_solves(cluster):
    assert cluster.client.submit(SMALL.file).wait(60).upper_bound == SMALL.optimum


def test_jobs_and_workers_go_on_through_a_sentinel_failover():
    with ReplicatedCluster() as cluster:
        job = started(cluster.start())
        best = job.bounds.upper_bound
        cluster.fail_over()
        assert job.refresh().state == "running" and job.bounds.upper_bound <= best
        job.cancel()
        assert_solves(cluster)
        assert cluster.metric("corehit_workers") == 1 and "Traceback" not in cluster.log


def test_after_a_planned_failover_new_jobs_go_to_the_new_primary():
    with ReplicatedCluster() as cluster:
        cluster.start().client.submit(SMALL.file, reusable=True).wait()  # Its process is kept.
        cluster.switch_over()
        old, new = (redis.Redis("127.0.0.1", port) for port in reversed(cluster.ports))
        job = cluster.client.submit(SMALL.file)
        assert new.exists(f"corehit:job:{job.id}")
        assert job.wait(60).upper_bound == SMALL.optimum
        assert job.to_json()["attempts"] == 1
        assert old.role()[0] == b"master"  # So it is not Redis that sent us away.


def test_a_job_is_accepted_only_once_the_replica_has_it():
    def submit(key):
        return cluster.http.post("/v1/jobs", content=SMALL.text, headers={"Idempotency-Key": key})

    with ReplicatedCluster() as cluster:
        cluster.start(workers=0).sentinel.sentinel_set(NAME, "down-after-milliseconds", 600_000)
        rights = ("-sentinel", "+sentinel|masters", "+sentinel|replicas")
        cluster.sentinel.execute_command("ACL", "SETUSER", "default", *rights)
        replica = redis.Redis("127.0.0.1", cluster.ports[1])
        assert replica.exists(f"corehit:job:{submit('first').json()['id']}")

        cluster.servers[cluster.ports[1]].send_signal(signal.SIGSTOP)
        for _ in range(2):
            refusal = submit("second")
            assert (refusal.status_code, refusal.headers["Retry-After"]) == (503, "1")
            assert "replica" in refusal.json()["detail"]
            cluster.restart_api()  # The retry comes on a connection that has written nothing.

        cluster.servers[cluster.ports[1]].kill()  # One that is gone is not waited for.
        until(lambda: submit("second").status_code == 202)
        assert len([*cluster.client.jobs()]) == 2

        cluster.sentinel.execute_command("ACL", "SETUSER", "default", "-sentinel|replicas")
        assert submit("third").status_code == 503  # No answer is not the same as no replica.


def test_a_replica_still_counts_while_its_promotion_has_cut_off_the_sentinels():
    cut_off = {"master-link-status": "ok", "is_sdown": False, "is_disconnected": True}
    assert _is_following(cut_off | {"last-ok-ping-reply": 2000})
    assert not _is_following(cut_off | {"last-ok-ping-reply": 4000})


def test_connections_leave_a_primary_that_has_become_a_replica(cluster):
    """The address moves to the new primary, as a DNS name would. Here it is a socket's path."""
    cluster.start(workers=0)
    job = cluster.client.submit(SMALL.file)
    port, folder = free_port(), cluster.folder / "new"
    folder.mkdir()
    place = ["--bind", "127.0.0.1", "--port", str(port), "--unixsocket", folder / "redis.sock"]
    cluster.spawn([find_server(), *place, "--dir", folder, "--repl-diskless-sync-delay", "0"])
    until((folder / "redis.sock").exists)
    with redis.Redis("127.0.0.1", port) as new:
        for key in cluster.redis.scan_iter():
            new.restore(key, 0, cluster.redis.dump(key))
    cluster.redis.replicaof("127.0.0.1", port)
    assert cluster.http.get("/readyz").status_code == 503

    (folder / "redis.sock").replace(cluster.folder / "redis.sock")
    assert cluster.http.post("/v1/jobs", content=SMALL.text).status_code == 202
    assert cluster.http.get("/readyz").is_success and job.cancel().state == "cancelled"


def test_a_worker_subscribes_again_once_redis_has_closed_its_link(cluster):
    """As a restart does, and a Sentinel when it demotes a primary."""
    until(cluster.start().redis.pubsub_channels)
    assert cluster.redis.client_kill_filter(_type="pubsub") == 1
    until(cluster.redis.pubsub_channels)
    assert "waiting for Redis" not in cluster.log


def test_a_redis_that_cannot_write_to_its_disk_is_named_and_still_read(cluster):
    (cluster.folder / "dump.rdb").mkdir()
    cluster.start(workers=0)
    job = cluster.client.submit(SMALL.file)
    cluster.redis.config_set("save", "3600 1")
    cluster.redis.bgsave()
    until(lambda: "disk" in cluster.http.get("/readyz").text)
    assert "disk" in cluster.http.post("/v1/jobs", content=SMALL.text).text
    assert [each.id for each in cluster.client.jobs()] == [job.refresh().id]


def add_user(cluster, *rules):
    cluster.redis.execute_command("ACL", "SETUSER", "app", "reset", "on", ">secret", *rules)
    return cluster.redis_url.replace("unix://", "unix://app:secret@")


def test_a_user_with_no_channels_and_only_the_listed_commands_is_enough(cluster):
    cluster.start_redis()
    rights = [f"+{command}" for command in COMMANDS.split()]
    cluster.redis_url = add_user(cluster, "~corehit:*", "~rq:*", *rights, "-@dangerous")
    cluster.start_worker()
    cluster.start_api()
    assert_solves(cluster)
    job = started(cluster).update(priority=1).cancel()
    assert job.derive({"hard": [[1], [-1]]}).wait().status == "infeasible"
    assert next(cluster.client.jobs()).explain(timeout=60).minimal
    assert cluster.client.delete_jobs(state="done") == 2 and job.to_json()["attempts"] == 1
    assert cluster.metric("corehit_workers") == 1
    refused = {entry["object"] for entry in cluster.redis.acl_log(100)}
    assert refused <= {"info", "subscribe"} and "Traceback" not in cluster.log

    cluster.redis.config_set("maxmemory", 1)
    assert "too full" in cluster.http.post("/v1/jobs", content=SMALL.text).text


@pytest.mark.parametrize(
    ("rules", "named"),
    [("~* +@all -xadd", "xadd"), ("~* +@all -@scripting", "eval"), ("~corehit:* +@all", "~rq")],
)
def test_a_right_that_is_needed_is_named_at_the_start(cluster, rules, named):
    cluster.start_redis()
    with pytest.raises(StoreError, match=named):
        open_store(Database(add_user(cluster, *rules.split())))


def test_rq_shows_true_counts_suspends_workers_and_stops_jobs():
    def rq(*words):
        command = [sys.executable, "-m", "rq.cli", *words, "--url", cluster.redis_url]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    with Cluster() as cluster:
        assert_solves(cluster.start())
        job = started(cluster)
        queued = [cluster.client.submit(SMALL.file) for _ in range(3)]
        queued.pop().cancel()
        until(lambda: "corehit 2, 1 executing, 1 finished, 0 failed" in rq("info", "--raw"))

        send_kill_horse_command(cluster.redis, Worker.all(cluster.redis)[0].name)
        until(lambda: job.refresh().to_json()["attempts"] == 2)

        rq("suspend")
        assert job.refresh().state == "running"
        send_stop_job_command(cluster.redis, job.id)
        until(lambda: job.refresh().state == "cancelled")
        until(lambda: Worker.all(cluster.redis)[0].get_state() == "suspended")
        assert {each.refresh().state for each in queued} == {"queued"}
        rq("resume")
        assert {each.wait(60).upper_bound for each in queued} == {SMALL.optimum}

        cluster.redis.flushall()
        until(lambda: cluster.metric("corehit_workers") == 1)
        send_shutdown_command(cluster.redis, until(lambda: Worker.all(cluster.redis))[0].name)
        assert cluster.workers[0].wait(60) == 0 and "Traceback" not in cluster.log
