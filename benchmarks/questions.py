"""Questions and follow-ups beside PySAT, on one core: python -m benchmarks.questions FOLDER.

The folder has `features/*.dimacs.xz`, and `packages/` with `desktop.json.xz`, `desktop.wcnf.xz` and
`questions.tsv`. Every answer is compared with the peer's, or with the table.
"""

import csv
import json
import lzma
import os
import random
import resource
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import CNF, WCNF
from pysat.solvers import Glucose3

import corehit
from benchmarks.service.cluster import Cluster
from benchmarks.service.latency import TINY
from corehit.warmup import warm_up

CHOICES, ROUNDS = 20, 3
RC2_OPTIONS = {"solver": "g3", "adapt": True, "exhaust": True, "minz": True}


def timed(call, *arguments, **named):
    start = perf_counter()
    value = call(*arguments, **named)
    return perf_counter() - start, value


def backbone(solver, assumed, has_phases):
    """Test each literal of a model, and drop those that a later model lacks."""
    solver.solve(assumed)
    candidates, forced, is_new = set(solver.get_model()), set(), True
    while candidates:
        if has_phases and is_new:
            solver.set_phases([-each for each in candidates])
        if is_new := solver.solve([*assumed, -(literal := candidates.pop())]):
            candidates.intersection_update(solver.get_model())
        else:
            forced.add(literal)
    return forced


def rc2(formula, assumed=()):
    stratified = len(set(formula.wght)) > 1
    with (RC2Stratified if stratified else RC2)(formula, **RC2_OPTIONS) as solver:
        for literal in assumed:
            solver.add_clause([literal])
        solver.compute()
        return solver.cost


def configure(path, cluster):
    """A user turns on one open option after another, and wants as few others as may be."""
    model, formula = corehit.Model.from_dimacs(path), WCNF()
    names = [*corehit.solve(model).values]
    numbers = {name: number for number, name in enumerate(names, 1)}
    formula.extend(CNF(from_file=str(path)).clauses)
    for name, number in numbers.items():
        model.prefer(~model[name])
        formula.append([-number], weight=1)
    peers = [Glucose3(bootstrap_with=formula.hard) for _ in range(2)]
    solver, job = corehit.Solver(model), cluster.client.submit(model)
    job.wait(), job.consequences()
    found, draw, choices, rows = solver.consequences(), random.Random(0), {}, []
    for _ in range(CHOICES):
        choices[draw.choice([name for name in names if name not in found.forced])] = True
        assumed = [numbers[name] for name in choices]
        ours, found = timed(solver.consequences, choices)
        plain, forced = timed(backbone, peers[0], assumed, False)
        phased, _ = timed(backbone, peers[1], assumed, True)
        assert forced == {numbers[name] * (1 if v else -1) for name, v in found.forced.items()}
        optimum, cost = timed(rc2, formula, assumed)
        tiny, _ = timed(cluster.http.post, "/v1/jobs?wait=30", content=TINY)
        derived, child = timed(job.derive, {"assume": choices})
        waited, result = timed(child.wait)
        asked, there = timed(child.consequences)
        assert (result.upper_bound, there.forced) == (cost, found.forced)
        rows.append((ours, plain, phased, derived + waited + asked, optimum, tiny))
    ours, plain, phased, rest, optimum, tiny = map(statistics.mean, zip(*rows, strict=True))
    print(
        f"{path.name}: consequences {ours * 1e3:.0f} ms: {ours / plain:.2f} times the plain loop "
        f"({plain * 1e3:.0f} ms), {ours / phased:.2f} with phases ({phased * 1e3:.0f} ms)"
    )
    allowed = [loop + optimum + 2 * tiny for loop in (plain, phased)]
    print(
        f"  over REST {rest * 1e3:.0f} ms: {rest / allowed[0]:.2f} and {rest / allowed[1]:.2f} "
        f"times those, RC2 ({optimum * 1e3:.0f} ms) and two tiny jobs ({tiny * 1e3:.0f} ms)"
    )


def from_file(is_ours, path, assumed=()):
    """Seconds, the cost, and the peak memory in MB. It is for a process of its own."""
    if is_ours:
        warm_up()
        seconds, result = timed(corehit.solve, path)
        assert result.status == "optimal"
        cost = result.upper_bound
    else:
        seconds, cost = timed(lambda: rc2(WCNF(from_file=str(path)), assumed))
    users = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    return seconds, cost, sum(resource.getrusage(each).ru_maxrss for each in users) / 1024


def apart(*arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(from_file, *arguments).result()


def plan(model, clauses, table, cluster):
    runs = [(apart(True, model), apart(False, clauses)) for _ in range(ROUNDS)]
    (ours, cost, peak), (peer, optimum, _) = (sorted(each)[1] for each in zip(*runs, strict=True))
    assert cost == optimum
    print(
        f"{model.name}: {ours:.2f} s in {peak:.0f} MB: {ours / peer:.2f} times RC2 ({peer:.2f} s)"
    )
    with table.open() as file:
        _, _, *questions = csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
    job, rows = cluster.client.submit(model), []
    job.wait()
    for assume, literals, *costs in questions:
        ours, result = timed(lambda a=assume: job.derive({"assume": json.loads(a)}).wait())
        peer, cost, _ = apart(False, clauses, json.loads(literals))
        assert (result.status, result.upper_bound) == ("optimal", cost)
        assert [each.upper_bound for each in result.ranks] == [*map(int, costs)]
        rows.append((ours, peer))
    ours, peer = map(statistics.mean, zip(*rows, strict=True))
    worst = max(one / other for one, other in rows)
    print(
        f"  a what-if over REST {ours:.2f} s: {ours / peer:.2f} times RC2 afresh ({peer:.2f} s), "
        f"and {worst:.2f} at worst"
    )


def main(folder):
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with Cluster() as cluster, tempfile.TemporaryDirectory() as unpacked:
        cluster.start()
        for packed in [*folder.glob("features/*.xz"), *folder.glob("packages/*.xz")]:
            Path(unpacked, packed.stem).write_bytes(lzma.decompress(packed.read_bytes()))
        for path in sorted(Path(unpacked).glob("*.dimacs")):
            configure(path, cluster)
        files = (Path(unpacked, f"desktop.{kind}") for kind in ("json", "wcnf"))
        plan(*files, folder / "packages/questions.tsv", cluster)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
