"""One team queues 1,000 jobs at the highest priority. How soon does another team's job start?

python -m benchmarks.service.fairness
"""

import statistics
from datetime import datetime

from benchmarks.service.cluster import Cluster
from benchmarks.service.formulas import endless

QUEUED, WORKERS, ROUNDS = 1000, 2, 10
SECONDS_A_JOB = 0.5


def moment(job, event):
    text = job.to_json()[f"{event}_at"]
    return text and datetime.fromisoformat(text)


def main():
    with Cluster() as cluster:
        cluster.start(workers=0)
        greedy, modest = cluster.client_of("greedy"), cluster.client_of("modest")
        sample = endless()
        for _ in range(QUEUED):
            greedy.submit(sample.file, priority=100, time_limit=SECONDS_A_JOB)
        for _ in range(WORKERS):
            cluster.start_worker()
        cluster.wait_for_workers(WORKERS)

        waits, overtaken = [], 0
        for _ in range(ROUNDS):
            job = modest.submit(sample.file, priority=-100, time_limit=0.05)
            job.wait()
            sent, started = moment(job, "created"), moment(job, "started")
            others = [each for state in ("running", "done") for each in greedy.jobs(state=state)]
            overtaken += any(sent < moment(each, "started") < started for each in others)
            waits.append((started - sent).total_seconds())
        left = greedy.usage()["greedy"]["queued"]
        print(
            f"{ROUNDS - overtaken} of {ROUNDS} jobs took the next free worker, after a median of "
            f"{statistics.median(waits):.2f} s, with {left} of the other team's still queued"
        )


if __name__ == "__main__":
    main()
