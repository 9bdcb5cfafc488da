"""Polls and list pages under 200 clients, with 100 jobs stored and with 10,000; and Redis's load.

python -m benchmarks.service.load
"""

import asyncio
import contextlib
import json
import random
import statistics
import time
from collections import defaultdict

from benchmarks.service.cluster import Cluster, until
from benchmarks.service.formulas import Sample, endless

POLLERS, STREAMERS = 150, 50
SECONDS = 10


async def request(connection, method, path, body=b""):
    """Bare HTTP: a client library would use more of the machine than the API does."""
    reader, writer = connection
    head = f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
    writer.write(head.encode() + body)
    status, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().lower().split("\r\n")
    assert status.split()[1] in ("200", "202"), f"{method} {path}: {status}"
    length = dict(line.split(": ", 1) for line in lines).get("content-length")
    return json.loads(await reader.readexactly(int(length))) if length else None


@contextlib.asynccontextmanager
async def connect(cluster):
    connection = await asyncio.open_connection("127.0.0.1", cluster.port)
    with contextlib.closing(connection[1]):
        yield connection


async def fill(cluster, ids, count):
    async def submit(numbers):
        async with connect(cluster) as connection:
            for number in numbers:
                path, body = f"/v1/jobs?tags=batch{number % 2}", b"%d 1 0\n" % number
                ids.append((await request(connection, "POST", path, body))["id"])

    numbers = iter(range(len(ids), count))
    await asyncio.gather(*(submit(numbers) for _ in range(4)))


async def crowd(cluster, ids):
    """Each poller asks about once a second. Any error ends the benchmark."""
    times, end = defaultdict(list), time.monotonic() + SECONDS

    async def poll(chance):
        async with connect(cluster) as connection:
            while await asyncio.sleep(chance.uniform(0, 2), time.monotonic() < end):
                kind = "list page" if chance.random() < 0.1 else "poll"
                query = chance.choice(["", "state=queued", "tag=batch1"])
                path = f"/v1/jobs/{chance.choice(ids)}" if kind == "poll" else f"/v1/jobs?{query}"
                start = time.perf_counter()
                await request(connection, "GET", path)
                times[kind].append(time.perf_counter() - start)

    async def stream(job_id):
        async with connect(cluster) as connection:
            await request(connection, "GET", f"/v1/jobs/{job_id}/events")
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(SECONDS):
                    await connection[0].readuntil(b"0\r\n\r\n")
                    raise AssertionError("a stream ended before its job")

    pollers = [poll(random.Random(number)) for number in range(POLLERS)]
    await asyncio.gather(*pollers, *map(stream, ids[:STREAMERS]))
    return times


def crowds():
    ids = []
    with Cluster() as cluster:
        cluster.start(workers=0)
        for count in (100, 10_000):
            asyncio.run(fill(cluster, ids, count))
            for kind, times in sorted(asyncio.run(crowd(cluster, ids)).items()):
                cuts = statistics.quantiles(times, n=20)
                print(
                    f"{count} jobs, {len(times)} x {kind}: "
                    f"median {cuts[9] * 1e3:.1f} ms, 95% within {cuts[18] * 1e3:.1f} ms"
                )
        print(f"Redis holds {cluster.redis.info()['used_memory'] / len(ids):.0f} bytes a job")


@contextlib.contextmanager
def traffic(cluster, what, units):
    def totals():
        info = cluster.redis.info()
        processor = info["used_cpu_sys"] + info["used_cpu_user"]
        sent = info["total_net_input_bytes"] + info["total_net_output_bytes"]
        return info["total_reads_processed"], sent, processor, info["aof_current_size"]

    before = totals()
    yield
    calls, sent, processor, written = (
        (b - a) / units for a, b in zip(before, totals(), strict=True)
    )
    print(
        f"{what}: {calls:.0f} round trips, {sent / 1e3:.1f} kB sent, "
        f"{written / 1e3:.1f} kB written, {processor * 1e3:.2f} ms of Redis's processor"
    )


def traffic_of_jobs():
    with Cluster() as cluster:
        cluster.start()
        with traffic(cluster, "a tiny job", 30):
            for seed in range(30):
                cluster.http.post("/v1/jobs?wait=30", content=Sample.draw(seed, 5, 20).text)
        job = cluster.client.submit(endless().file, engine="ihs")
        until(lambda: job.refresh().bounds.upper_bound)
        with traffic(cluster, "a second of a job that finds cores all the time", 5):
            time.sleep(5)


if __name__ == "__main__":
    crowds()
    traffic_of_jobs()
