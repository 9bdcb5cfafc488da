"""Tasks with precedences and resources, to end as early as possible.

Both solvers get the same window for each task: from the precedences, and from a greedy schedule.
"""

from collections import defaultdict
from itertools import count

import corehit


class Project:
    """From PSPLIB. Each task comes before its successors, and the last one is the end."""

    unit = 1

    def __init__(self, text):
        def table(title):
            lines = text.split(title)[1].split("***")[0].splitlines()
            return [[*map(int, line.split())] for line in lines if line.strip()[:1].isdigit()]

        self.successors = [[task - 1 for task in row[3:]] for row in table("PRECEDENCE RELATIONS")]
        requests = table("REQUESTS/DURATIONS")
        self.durations = [row[2] for row in requests]
        self.demands = [
            {task: row[3 + resource] for task, row in enumerate(requests) if row[3 + resource]}
            for resource in range(len(requests[0]) - 3)
        ]
        """For each resource, by task."""
        self.capacities = table("RESOURCEAVAILABILITIES")[0]

    def state(self, model):
        starts = [model.integer(f"task {n}", *window) for n, window in enumerate(self._windows())]
        tasks = [*map(corehit.Interval, starts, self.durations)]
        for task, later in self._precedences():
            model.require(tasks[task].end <= starts[later])
        for demands, capacity in zip(self.demands, self.capacities, strict=True):
            users = [tasks[task] for task in demands]
            model.require(
                corehit.no_overlap(users)
                if capacity == 1
                else corehit.cumulative(users, [*demands.values()], capacity)
            )
        model.minimise(starts[-1])
        return starts

    def state_for_cp_sat(self, model):
        starts = [model.new_int_var(*window, "") for window in self._windows()]
        tasks = [
            model.new_fixed_size_interval_var(start, duration, "")
            for start, duration in zip(starts, self.durations, strict=True)
        ]
        for task, later in self._precedences():
            model.add(starts[task] + self.durations[task] <= starts[later])
        for demands, capacity in zip(self.demands, self.capacities, strict=True):
            users = [tasks[task] for task in demands]
            if capacity == 1:
                model.add_no_overlap(users)
            else:
                model.add_cumulative(users, [*demands.values()], capacity)
        model.minimize(starts[-1])
        return starts

    def cost(self, starts):
        ends = [*map(sum, zip(starts, self.durations, strict=True))]
        assert min(starts) >= 0
        assert all(ends[task] <= starts[later] for task, later in self._precedences())
        for demands, capacity in zip(self.demands, self.capacities, strict=True):
            for time in (starts[task] for task in demands):
                assert sum(d for n, d in demands.items() if starts[n] <= time < ends[n]) <= capacity
        assert starts[-1] >= max(ends)
        return starts[-1]

    def _precedences(self):
        return [(task, later) for task, row in enumerate(self.successors) for later in row]

    def _windows(self):
        heads, tails = [0] * len(self.durations), [*self.durations]
        for task, later in self._precedences():
            heads[later] = max(heads[later], heads[task] + self.durations[task])
        for task, later in reversed(self._precedences()):
            tails[task] = max(tails[task], self.durations[task] + tails[later])
        horizon = self._horizon()
        return [(head, horizon - tail) for head, tail in zip(heads, tails, strict=True)]

    def _horizon(self):
        """Each task in turn starts as early as it can."""
        ready, loads = [0] * len(self.durations), defaultdict(int)
        for task, duration in enumerate(self.durations):
            needs = [(n, each[task]) for n, each in enumerate(self.demands) if task in each]
            for start in count(ready[task]):
                uses = [(n, start + step, need) for n, need in needs for step in range(duration)]
                if all(loads[n, time] + need <= self.capacities[n] for n, time, need in uses):
                    break
            for n, time, need in uses:
                loads[n, time] += need
            for later in self.successors[task]:
                ready[later] = max(ready[later], start + duration)
        return ready[-1]


class JobShop(Project):
    """From JSPLIB. A job is a chain of tasks, and a machine a resource that one task fills."""

    def __init__(self, text):
        lines = (line for line in text.splitlines() if line.strip() and line[0] != "#")
        (_, machines), *rows = ([*map(int, line.split())] for line in lines)
        self.jobs = [[*zip(row[::2], row[1::2], strict=True)] for row in rows]
        self.demands, self.capacities = [{} for _ in range(machines)], [1] * machines
        self.durations, self.successors, end = [], [], sum(map(len, self.jobs))
        for job in self.jobs:
            for machine, duration in job:
                self.demands[machine][len(self.durations)] = 1
                self.durations.append(duration)
                self.successors.append([len(self.durations)])
            self.successors[-1] = [end]
        self.durations.append(0)
        self.successors.append([])

    def _horizon(self):
        """The task that can start first goes next. Ties go to the job with the most work left."""
        left = {number: [*job] for number, job in enumerate(self.jobs)}
        job_free, machine_free = defaultdict(int), defaultdict(int)

        def rank(job):
            start = max(job_free[job], machine_free[left[job][0][0]])
            return start, -sum(duration for _, duration in left[job]), job

        while any(left.values()):
            start, _, job = min(rank(job) for job in left if left[job])
            machine, duration = left[job].pop(0)
            job_free[job] = machine_free[machine] = start + duration
        return max(job_free.values())
