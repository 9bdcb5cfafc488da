"""A tiny job from submit to result, against an empty RQ job; and how soon limits take effect.

python -m benchmarks.service.latency
"""

import statistics
import sys
import time

from rq import Queue

from benchmarks.service.cluster import Cluster, family, until
from benchmarks.service.formulas import endless

TINY = b"h 1 2 0\nh -1 -2 0\n3 1 0\n5 2 0\n2 -3 1 0\n"
ROUNDS = 40


def timed(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def empty_job(cluster):
    """On RQ's stock worker, and a Redis that writes nothing to disk."""
    queue = Queue("empty", connection=cluster.redis)
    return lambda: queue.enqueue("os.getpid").latest_result(timeout=4).return_value


def main():
    with Cluster() as cluster, Cluster() as plain:
        cluster.start()
        plain.start_redis("--appendonly", "no")
        plain.spawn(
            [sys.executable, "-m", "rq.cli", "worker", "-q", "-u", plain.redis_url, "empty"]
        )
        until(lambda: plain.redis.scard("rq:workers"))

        def tiny_job():
            assert cluster.http.post("/v1/jobs?wait=30", content=TINY).json()["upper_bound"] == 3

        calls = {"empty RQ job": empty_job(plain), "tiny job": tiny_job}
        times = {name: [] for name in calls}
        for _ in range(ROUNDS):
            for name, call in calls.items():
                times[name].append(timed(call))
                time.sleep(0.02)  # For the worker to tidy up.
        empty, tiny = (statistics.median(times[name]) for name in calls)
        print(
            f"empty RQ job {empty * 1e3:.1f} ms, tiny job {tiny * 1e3:.1f} ms: {tiny / empty:.1f}x"
        )

        late = timed(lambda: cluster.client.submit(endless().file, time_limit=1).wait()) - 1
        print(f"the result of a job at its time limit comes {late:.2f} s after it")
        job = cluster.client.submit(endless().file)
        until(lambda: job.refresh().bounds.upper_bound)
        worker = cluster.workers[0]
        stop = timed(lambda: job.cancel() and until(lambda: len(family(worker)) == 1))
        print(f"a cancelled job's processes are gone after {stop:.2f} s")


if __name__ == "__main__":
    main()
