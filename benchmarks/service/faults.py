"""Jobs under random faults. Each must end once, with the right optimum, and its bounds only close.

python -m benchmarks.service.faults [--jobs 200] [--workers 3] [--seed 0] [--failovers]
"""

import argparse
import contextlib
import random
import signal
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import chain, pairwise

import httpx

from benchmarks.service.cluster import Cluster, signal_family, until
from benchmarks.service.formulas import Sample
from benchmarks.service.sentinel import ReplicatedCluster

FAULTS = ("SIGKILL", "SIGSTOP", "SIGTERM", "Redis", "API")
PAUSE = 1.0
"""The mean seconds between faults."""


@dataclass
class Report:
    faults: Counter = field(default_factory=Counter)
    attempts: Counter = field(default_factory=Counter)
    complaints: list = field(default_factory=list)


def run(jobs, workers, lease, variables, seed, failovers=False):
    samples = [Sample.draw(f"{seed} {n}", variables, 8 * variables, hard=10) for n in range(jobs)]
    report, seen = Report(), defaultdict(list)
    with (
        (ReplicatedCluster if failovers else Cluster)(lease=lease) as cluster,
        ThreadPoolExecutor() as pool,
    ):
        cluster.start(workers)
        over, vandal = threading.Event(), Vandal(cluster, random.Random(seed), lease)
        watching = pool.submit(watch, cluster, seen, over)
        batch = pool.submit(solve_all, cluster, samples, 2 * workers)
        try:
            while not batch.done() or len(report.faults) < len(FAULTS):
                report.faults[vandal.strike()] += 1
        finally:
            over.set()
        watching.result()
        vandal.relent()
        for sample, job, result in (ended := batch.result()):
            report.attempts[job.to_json()["attempts"]] += 1
            report.complaints += judge(cluster, sample, job, result, seen[job.id])
        for name in ("corehit_jobs_submitted_total", 'corehit_jobs_ended_total{state="done"}'):
            if cluster.metric(name) != len(ended):
                report.complaints.append(f"{name} is {cluster.metric(name)}")
        report.complaints += shut_down(cluster)
    return report


def solve_all(cluster, samples, at_once):
    """As a user would, with the client's own retries and nothing more.

    Every third job gets a follow-up, which assumes part of its solution and so has its optimum.
    """
    list(cluster.client.jobs())

    def solve(number):
        sample, is_parent = samples[number], number % 3 == 0
        engine = ("ihs", "hybrid")[number % 2]
        job = cluster.client.submit(sample.file, engine=engine, reusable=is_parent)
        ended = [(sample, job, result := job.wait())]
        if is_parent:
            job = job.derive({"assume": (result.assignment or [])[:9]})
            ended.append((sample, job, job.wait()))
        return ended

    with ThreadPoolExecutor(at_once) as pool:
        return [*chain.from_iterable(pool.map(solve, range(len(samples))))]


def watch(cluster, seen, over):
    while not over.wait(0.1):
        with contextlib.suppress(httpx.HTTPError):
            for job in cluster.http.get("/v1/jobs?limit=20").raise_for_status().json()["jobs"]:
                seen[job["id"]].append(job)


class Vandal:
    def __init__(self, cluster, chance, lease):
        self._cluster, self._chance, self._lease = cluster, chance, lease
        self._deck, self._paused = [], {}

    def strike(self):
        cluster, chance = self._cluster, self._chance
        time.sleep(chance.uniform(0, 2 * PAUSE))
        self.relent(time.monotonic())
        self._deck = self._deck or chance.sample(FAULTS, len(FAULTS))
        fault = self._deck.pop()
        if fault == "Redis" and isinstance(cluster, ReplicatedCluster):
            cluster.fail_over()
        elif fault == "Redis":
            self._end(cluster.server)
            time.sleep(chance.uniform(0, 1))
            cluster.start_redis()
        elif fault == "API":
            self._end(cluster.api)
            cluster.start_api()
        else:
            return self._strike_worker("SIGTERM" if self._has_endangered_job() else fault)
        return fault

    def relent(self, now=float("inf")):
        for worker in [worker for worker, due in self._paused.items() if due <= now]:
            signal_family(worker, signal.SIGCONT)
            del self._paused[worker]

    def _strike_worker(self, fault):
        workers = self._cluster.workers
        until(lambda: self.relent(time.monotonic()) or len(self._paused) < len(workers))
        victim = self._chance.choice([w for w in workers if w not in self._paused])
        if fault == "SIGSTOP":
            signal_family(victim, signal.SIGSTOP)
            self._paused[victim] = time.monotonic() + self._chance.uniform(0, 2 * self._lease)
        else:
            victim.send_signal(getattr(signal, fault))
            victim.wait(60)
            workers[workers.index(victim)] = self._cluster.start_worker()
        return fault

    def _has_endangered_job(self):
        """A third loss fails a job by design, so one on its third attempt gets only SIGTERM."""
        jobs = (job for s in ("queued", "running") for job in self._cluster.client.jobs(state=s))
        return any(job.to_json()["attempts"] + (job.state == "queued") >= 3 for job in jobs)

    def _end(self, process):
        process.send_signal(self._chance.choice([signal.SIGKILL, signal.SIGTERM]))
        process.wait(60)


def judge(cluster, sample, job, result, sightings):
    if result.status != "optimal" or not (
        result.lower_bound == sample.cost(result.assignment) == sample.optimum
    ):
        yield f"{job.id} gave {result}, and the optimum is {sample.optimum}"
    last = cluster.job(job.id)
    if any(sighting != last for sighting in [job.to_json(), *sightings] if sighting["finished_at"]):
        yield f"{job.id} changed after it ended"
    history = cluster.http.get(f"/v1/jobs/{job.id}/bounds").json()["bounds"]
    for a, b in [*pairwise([*history, last]), *pairwise([*sightings, last])]:
        uppers = [float("inf") if x["upper_bound"] is None else x["upper_bound"] for x in (a, b)]
        if b["lower_bound"] < a["lower_bound"] or uppers[1] > uppers[0]:
            yield f"the bounds of {job.id} moved apart"


def shut_down(cluster):
    for process in [*cluster.workers, cluster.api, *cluster.processes]:
        process.terminate()
        process.wait(60)
    with contextlib.suppress(TimeoutError):
        until(lambda: not cluster.survivors(), 10)
    return [f"{process} is left" for process in cluster.survivors()]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {
        "jobs": 200,
        "workers": 3,
        "lease": 10,
        "variables": 18,
        "seed": 0,
    }.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--failovers", action="store_true", help="in place of restarts of Redis")
    start = time.monotonic()
    report = run(**vars(parser.parse_args()))
    print(f"{time.monotonic() - start:.0f} s, faults: {dict(report.faults)}")
    print(f"jobs by their attempts: {dict(sorted(report.attempts.items()))}")
    print(*report.complaints or ["every job ended once, with the right optimum"], sep="\n")
    raise SystemExit(bool(report.complaints))
