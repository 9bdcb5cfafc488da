"""A job shop: each job visits the machines in an order of its own. When can all be done?"""

from itertools import pairwise

import corehit

JOBS = {  # Each step is a machine and its minutes.
    "axle": [("saw", 25), ("lathe", 70), ("mill", 40), ("paint", 15)],
    "bracket": [("saw", 15), ("drill", 35), ("paint", 20)],
    "flange": [("lathe", 45), ("drill", 50), ("mill", 20), ("paint", 25)],
    "housing": [("mill", 80), ("drill", 30), ("saw", 20), ("paint", 40)],
    "pulley": [("saw", 30), ("lathe", 55), ("drill", 25)],
}
HORIZON = sum(minutes for steps in JOBS.values() for _, minutes in steps)

model = corehit.Model()
on_machine, ends = {}, []
for job, steps in JOBS.items():
    tasks = []
    for machine, minutes in steps:
        tasks.append(corehit.Interval(model.integer(f"{job} {machine}", 0, HORIZON), minutes))
        on_machine.setdefault(machine, {})[job] = tasks[-1]
    model.require([one.end <= later.start for one, later in pairwise(tasks)], f"order of {job}")
    ends.append(tasks[-1].end)
for machine, tasks in on_machine.items():
    model.require(corehit.no_overlap(tasks.values()), f"one job at a time at the {machine}")
model.minimise(corehit.maximum(ends), "makespan")

result = corehit.solve(model)
print(f"All is done after {result.objectives['makespan']} minutes ({result.status}).")
for machine, tasks in on_machine.items():
    plan = sorted(
        (result.value(task.start), result.value(task.end), job) for job, task in tasks.items()
    )
    print(f"{machine}:", ", ".join(f"{job} {start}-{end}" for start, end, job in plan))
