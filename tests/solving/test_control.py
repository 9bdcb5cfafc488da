"""Following and stopping a solve from the caller's own code, with asyncio and without."""

import asyncio
import os
from pathlib import Path

import pytest

import corehit
from benchmarks.service.formulas import Sample, endless

SAMPLE = Sample.draw(2, variables=14, soft=150, hard=6)


def descendants():
    """Of this process, and not yet dead."""
    parents = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, parent = stat.read_text().rpartition(")")[2].split()[:2]
        except OSError:
            continue
        parents[int(stat.parent.name)] = int(parent) if state != "Z" else 0
    found = {os.getpid()}
    while more := {pid for pid, parent in parents.items() if parent in found} - found:
        found |= more
    return found


@pytest.mark.parametrize(
    "solve", [corehit.solve, lambda f, **more: corehit.Solver(f).solve(**more)]
)
def test_on_solution_gets_each_better_model(solve):
    moves, results = [], []
    final = solve(SAMPLE.file, on_progress=moves.append, on_solution=results.append)
    costs = [each.upper_bound for each in moves if each.upper_bound is not None]
    assert [each.upper_bound for each in results] == list(dict.fromkeys(costs))
    assert all(SAMPLE.cost(each.assignment) == each.upper_bound for each in results)
    assert len(results) > 1 and results[-1].upper_bound == final.upper_bound == SAMPLE.optimum


def test_should_stop_ends_a_solve_with_its_best_model():
    results = []
    final = corehit.solve(endless().file, on_solution=results.append, should_stop=results.__len__)
    assert (final.status, final.assignment) == ("feasible", results[-1].assignment)


def test_solves_run_beside_each_other_and_call_back_on_the_loop():
    async def main():
        seen = []

        async def note(result):
            await asyncio.sleep(0)
            seen.append(result.upper_bound)

        solves = (corehit.solve_async(SAMPLE.file, on_solution=note) for _ in range(2))
        return await asyncio.gather(*solves), seen

    results, seen = asyncio.run(main())
    assert [each.upper_bound for each in results] == [SAMPLE.optimum] * 2
    assert seen.count(SAMPLE.optimum) == 2
    with pytest.raises(corehit.OptionError):
        asyncio.run(corehit.solve_async(SAMPLE.file, gap=7))


def test_cancelling_the_task_ends_every_process():
    async def main():
        await corehit.solve_async(SAMPLE.file, disable="in_process")  # The fork server stays.
        before = descendants()
        task = asyncio.create_task(corehit.solve_async(endless().file, threads=2))
        while len(descendants() - before) < 2:
            await asyncio.sleep(0.02)
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        while descendants() - before:  # They have been killed.
            await asyncio.sleep(0.02)

    asyncio.run(asyncio.wait_for(main(), 30))
