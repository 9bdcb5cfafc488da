"""What a checkpoint saves: the solver time still needed after a kill at 80%, over a fresh start's.

python -m benchmarks.service.resume FILE...
"""

import statistics
import sys
import time
from pathlib import Path

from benchmarks.service.cluster import Cluster, family, until

SHORTEST, LONGEST = 3, 15
KILLED_AT = 0.8


def share_after_kill(cluster, path):
    fresh = cluster.client.submit(path, engine="ihs", time_limit=LONGEST)
    result = fresh.wait()
    whole = result.stats["seconds"]
    if result.status != "optimal" or whole < SHORTEST:
        print(f"{path.name}: left out, {result.status} in {whole:.1f} s")
        return None
    job = cluster.client.submit(path, engine="ihs", time_limit=(KILLED_AT + 2) * whole)
    until(lambda: job.refresh().state != "queued")
    time.sleep(KILLED_AT * whole)
    if job.refresh().has_ended:
        print(f"{path.name}: left out, the second run ended before the kill")
        return None
    family(cluster.workers[0])[1].kill()
    before = job.refresh().to_json()["seconds"]
    resumed = job.wait()
    assert resumed.lower_bound <= result.upper_bound <= resumed.upper_bound
    rest = resumed.stats["seconds"] - before
    print(f"{path.name}: {whole:.1f} s fresh, {resumed.status} {rest:.1f} s after the kill")
    return rest / whole


if __name__ == "__main__":
    with Cluster() as cluster:
        cluster.start()
        shares = list(filter(None, (share_after_kill(cluster, Path(p)) for p in sys.argv[1:])))
    print(f"median share over {len(shares)} files: {statistics.median(shares):.2f}")
