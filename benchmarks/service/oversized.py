"""Bombs, an endless upload and a huge header, at the default limits: how soon, in how much memory.

python -m benchmarks.service.oversized

The API and the worker each run with 2 GB of address space.
"""

import bz2
import gzip
import itertools
import lzma
import re
import time
from pathlib import Path

import zstandard

from benchmarks.service.cluster import Cluster

CAPPED = ["prlimit", f"--as={2 << 30}"]
BLOCK = b"h 1 2 0\n" * (1 << 22)
BLOCKS = 50 * 2**30 // len(BLOCK)


def bodies():
    for packer in (gzip, lzma, zstandard):
        yield f"50 GB by {packer.__name__}", packer.compress(BLOCK) * BLOCKS
    yield "50 GB of blanks by bz2", bz2.compress(b"\n" * len(BLOCK)) * BLOCKS
    yield "an endless upload", itertools.repeat(BLOCK[: 1 << 20])
    yield "a header of 2^31 variables", b"p wcnf 2147483648 1 9\n3 2147483647 0\n"


if __name__ == "__main__":
    with Cluster() as cluster:
        cluster.start_redis()
        cluster.start_worker(CAPPED)
        cluster.start_api(CAPPED)
        cluster.wait_for_workers(1)
        for name, body in bodies():
            start = time.monotonic()
            response = cluster.http.post("/v1/jobs?wait=30", content=body)
            seconds, reply = time.monotonic() - start, response.json()
            outcome = reply.get("detail") or reply["error"] or reply["status"]
            print(f"{name}: {response.status_code} in {seconds:.1f} s: {outcome}")
        peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{cluster.api.pid}/status").read_text())
        print(f"the API's peak memory: {int(peak[1]) >> 10} MB")
