"""Who runs when: time goes to the engines that are closing the gap.

An engine's *pace* is how many times it has lately divided the gap by e, where lately means in
about the last half of its own time. Bounds tend to move evenly in the logarithm of time, so this
compares a young engine with an old one fairly, and assumes no time limit.
"""

import math
from dataclasses import dataclass

from corehit.search.ledger import Ledger
from corehit.search.lineup import Entry
from corehit.warmup import is_ready

TURN = 0.02
"""Seconds. Shorter turns follow the shares more closely, and spoil more of the CPU's cache."""

TRIAL, TRIAL_PER_CLAUSE = 0.1, 5e-6
"""Seconds for which a new engine is taken at its promise."""

STALLED = 0.2
"""The pace credited to an engine that shows none, as in one long last call."""

LEAST_SHARE = 0.03
"""Of the leader's. More insures against a wrong guess, at a price on every solve."""

READY_CHECK = 0.5
"""Seconds between looks for a kernel that is being compiled."""


@dataclass(eq=False)
class Runner:
    entry: Entry
    start: float
    has_joined: bool = False
    has_left: bool = False
    seconds: float = 0.0
    reach: int = 0
    pace: float = 0.0
    credit: float = 0.0
    """Seconds that it is owed."""


class Schedule:
    def __init__(self, ledger: Ledger, entries: list[Entry], threads: int) -> None:
        self._ledger, self._threads = ledger, threads
        self._runners = [Runner(entry, entry.start / threads**2) for entry in entries]
        problem = ledger.problem
        self._trial = TRIAL + TRIAL_PER_CLAUSE * (len(problem.hard) + len(problem.soft))
        self._clock = self._turn_end = 0.0
        self._chosen: list[Runner] = []

    def choose(self) -> list[Runner]:
        if self._clock >= self._turn_end or any(runner.has_left for runner in self._chosen):
            ranked = sorted(self._admit(), key=lambda runner: -runner.credit)
            self._chosen, self._turn_end = ranked[: self._threads], self._clock + TURN
        return self._chosen

    def charge(self, seconds: float) -> None:
        """The chosen engines have run for so long."""
        self._clock += seconds
        for runner in self._chosen:
            age = self._trial + runner.seconds
            runner.pace *= (age / (age + seconds)) ** 2
            runner.seconds += seconds
        for runner, share in self._shares().items():
            owed = seconds * (share * len(self._chosen) - (runner in self._chosen))
            runner.credit = max(-5 * TURN, min(5 * TURN, runner.credit + owed))

    def gap(self, runner: Runner) -> int:
        """The gap as that engine sees it."""
        lower_bound = runner.reach if runner.entry.has_own_bound else self._ledger.lower_bound
        return max(1, self._ledger.upper_bound - lower_bound)

    def reward(self, runner: Runner, gap_before: int) -> None:
        runner.pace = min(1.0, runner.pace + math.log(gap_before / self.gap(runner)))

    def _shares(self) -> dict[Runner, float]:
        hopes = {runner: self._hope(runner) ** 2 for runner in self._available()}
        least = LEAST_SHARE * max(hopes.values(), default=0)
        total = sum(max(hope, least) for hope in hopes.values())
        return {runner: max(hope, least) / total for runner, hope in hopes.items()}

    def _hope(self, runner: Runner) -> float:
        closeness = max(1, self._ledger.upper_bound - self._ledger.lower_bound) / self.gap(runner)
        on_trial = self._trial / (self._trial + runner.seconds)
        return runner.entry.promise * max(on_trial, min(1, closeness) * (STALLED + runner.pace))

    def _admit(self) -> list[Runner]:
        for runner in self._runners:
            if not runner.has_joined and (self._clock >= runner.start or not self._available()):
                runner.has_joined = is_ready(runner.entry.engine)
                runner.start = self._clock + READY_CHECK
        return self._available()

    def _available(self) -> list[Runner]:
        present = [runner for runner in self._runners if runner.has_joined and not runner.has_left]
        has_lead = self._runners[0] in present
        return [runner for runner in present if not (has_lead and runner.entry.is_stand_in)]
