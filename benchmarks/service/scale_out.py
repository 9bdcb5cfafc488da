"""A batch on one worker and on two, and with a link cut. Each part has a network of its own.

python -m benchmarks.service.scale_out

Linux only. The API and the workers also get an empty /tmp each, which hides Redis's folder.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

import corehit
from benchmarks.service.cluster import Cluster, until
from benchmarks.service.formulas import Sample

INSIDE = "in-its-own-network"
SAMPLES = [Sample.draw(seed, variables=21, soft=250) for seed in range(20)]
OWN_TMP = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs none /tmp && exec "$@"', "-"]


def ip(command, prefix=()):
    subprocess.run([*prefix, "ip", *command.split()], check=True)


def add_host(cluster, number):
    """The command that runs a program at 10.0.0.NUMBER."""
    keeper = cluster.spawn(["unshare", "--net", "sleep", "infinity"])
    until(lambda: Path(f"/proc/{keeper.pid}/comm").read_text() == "sleep\n")
    inside = ["nsenter", "--net", "--target", str(keeper.pid)]
    ip(f"link add name link{number} type veth peer name eth0 netns {keeper.pid}")
    ip(f"link set dev link{number} master hub up")
    ip(f"address add 10.0.0.{number}/24 dev eth0", inside)
    ip("link set eth0 up", inside)
    return inside


def batch(cluster, meanwhile=lambda: None):
    start = time.monotonic()
    jobs = [cluster.client.submit(sample.file, engine="oll") for sample in SAMPLES]
    meanwhile()
    results = [job.wait() for job in jobs]
    seconds = time.monotonic() - start
    for sample, result in zip(SAMPLES, results, strict=True):
        assert result.lower_bound == sample.cost(result.assignment) == sample.optimum
    return seconds, sum(job.to_json()["attempts"] > 1 for job in jobs)


def main():
    if sys.argv[1:] != [INSIDE]:  # It changes the network, so it takes one of its own.
        again = [sys.executable, "-m", __spec__.name, INSIDE]
        os.execvp("unshare", ["unshare", "--map-root-user", "--net", *again])
    for command in (
        "link set lo up",
        "link add name hub up type bridge",
        "addr add 10.0.0.1/24 dev hub",
    ):
        ip(command)
    with Cluster() as cluster:
        redis, api, *workers = (add_host(cluster, number) for number in (2, 3, 4, 5))
        flags = ["--port", "6379", "--bind", "10.0.0.2", "--requirepass", "secret"]
        cluster.redis.connection_pool.connection_kwargs["password"] = "secret"
        cluster.start_redis(*flags, prefix=redis)
        cluster.redis_url = "redis://:secret@10.0.0.2"
        cluster.http.base_url = f"http://10.0.0.3:{cluster.port}"
        cluster.client = corehit.Client(str(cluster.http.base_url))
        cluster.start_api(api + OWN_TMP, host="10.0.0.3", allow_anonymous=True)
        seconds = []
        for count, host in enumerate(workers, 1):
            cluster.start_worker(host + OWN_TMP)
            cluster.wait_for_workers(count)
            seconds.append(batch(cluster)[0])
        one, two = seconds
        print(
            f"{len(SAMPLES)} jobs: {one:.1f} s on one worker, {two:.1f} s on two: {one / two:.2f}x"
        )

        def cut():
            until(lambda: cluster.metric("corehit_workers_busy") == 2)
            ip("link set dev link4 down")

        took, again = batch(cluster, cut)
        print(f"with a worker's link cut: {took:.1f} s, all right, {again} taken over")
        ip("link set dev link4 up")
        job = cluster.client.submit(Sample.draw(0, 300, 3000).file, workers=2)
        until(lambda: job.refresh().to_json()["active_workers"] == 2)
        print("with the link mended, that worker takes jobs again")


if __name__ == "__main__":
    main()
