"""One job on one worker and on two, of one thread each: PAR-2 at 10 s.

python -m benchmarks.service.sharing FILE...
"""

import statistics
import sys
from pathlib import Path

from benchmarks.service.cluster import Cluster

LIMIT = 10


def score(result):
    return result.stats["seconds"] if result.status in ("optimal", "infeasible") else 2 * LIMIT


if __name__ == "__main__":
    scores = []
    with Cluster() as cluster:
        cluster.start(workers=2)
        for path in map(Path, sys.argv[1:]):
            one, two = (
                cluster.client.submit(path, workers=n, time_limit=LIMIT).wait() for n in (1, 2)
            )
            for a, b in ((one, two), (two, one)):
                assert b.upper_bound is None or a.lower_bound <= b.upper_bound
            scores.append((score(one), score(two)))
            print(
                f"{path.name}: {score(one):.1f} on one worker, {score(two):.1f} on two", flush=True
            )
    one, two = map(statistics.mean, zip(*scores, strict=True))
    print(f"PAR-2 over {len(scores)} files: {one:.2f} s on one worker, {two:.2f} s on two")
