"""Who runs when: each engine's share of the time follows the evidence that it will be of use.

An engine's *pace* is how many times it has lately divided the gap by e, where lately means in
about the last half of its own time. Bounds tend to move evenly in the logarithm of time, so this
compares a young engine with an old one fairly, and assumes no time limit.
"""

import math
from collections import Counter
from dataclasses import dataclass

from corehit.ledger.ledger import Ledger
from corehit.portfolio.lineup import Entry, Role
from corehit.warmup import is_ready

SHORTEST_TURN, LONGEST_TURN = 0.015, 0.2
"""Seconds. Shorter turns follow the shares more closely, and spoil more of the CPU's cache."""

TRIAL, TRIAL_PER_CLAUSE = 0.06, 4e-6
"""Seconds for which a new engine is taken at its promise."""

STALLED = 0.3
"""The pace credited to a prover that shows none, as in one long last call."""

NEAR = 8
"""A gap of so many typical weights halves that credit, down to an idle improver's."""

BLIND = 0.7
"""How close to the best bound we take an engine to be that has yet to give one."""

IN_SIGHT, FORECAST = 30.0, 3
"""A search that expects to end within so many seconds, or ten times its age, has such a pace."""

FAR = 100
"""One that expects to need so many times as long has stalled, though it moves."""

IDLE, BUSY, EAGERNESS = 0.03, 0.7, 30
"""An improver's least and greatest pace, and the factor on the share of the cost that it saves."""

FINAL_PUSH = 5
"""By how much improvers gain over the second half of a time limit, as a proof gets less likely."""

REMOTE = 6
"""By how much one that is improving gains, where the gap stays wide open after the first second."""

OUTLOOK = 6
"""The gap counts as narrower by so many times what a prover's bound has lately risen."""

LATEST_START = 0.3
"""Of the time limit, for an improver."""

LEAST_SHARE = 0.02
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
    modelless: float = 0.0
    """Those of them before the first model, which say nothing of the engine."""
    reach: int = 0
    risen_lately: float = 0.0
    explored: float = 0.0
    explored_lately: float = 0.0
    pace: float = 0.0
    last_step: float = 0.0
    """Its own time when it last got anywhere."""
    credit: float = 0.0
    """Seconds that it is owed."""


class Schedule:
    def __init__(
        self, ledger: Ledger, entries: list[Entry], threads: int, seconds: float = math.inf
    ) -> None:
        self._ledger, self._threads, self._limit = ledger, threads, seconds
        self._runners = [Runner(entry, entry.start / threads**2) for entry in entries]
        for runner in self._runners:
            if runner.entry.role is Role.IMPROVES:
                runner.start = min(runner.start, LATEST_START * seconds)
        self._trial = TRIAL + TRIAL_PER_CLAUSE * ledger.problem.clause_count
        self._clock = self._turn_end = self._first_model = 0.0
        self._chosen: Counter[Runner] = Counter()
        self._shares: dict[Runner, float] = {}

    def choose(self) -> Counter[Runner]:
        """The engines whose turn it is, and the cores of each."""
        if self._clock >= self._turn_end or any(runner.has_left for runner in self._chosen):
            self._shares = self._share_out(self._admit())
            claims = [
                (runner.credit + self._turn * (share - held), runner)
                for runner, share in self._shares.items()
                for held in range(self._width(runner))
            ]
            claims.sort(key=lambda claim: -claim[0])
            self._chosen = Counter(runner for _, runner in claims[: self._threads])
            self._turn_end = self._clock + self._turn
        return self._chosen

    def charge(self, seconds: float) -> None:
        """The chosen engines have run for so long."""
        self._clock += seconds
        for runner, cores in self._chosen.items():
            age = self._trial + runner.seconds
            fading = (age / (age + cores * seconds)) ** 2
            runner.pace *= fading
            runner.explored_lately *= fading
            runner.risen_lately *= fading
            runner.seconds += cores * seconds
            if self._ledger.model is None:
                runner.modelless = runner.seconds
        for runner, share in self._shares.items():
            owed = seconds * (share - self._chosen[runner])
            runner.credit = max(-5 * self._turn, min(5 * self._turn, runner.credit + owed))

    def hear(self, runner: Runner, reach: int, explored: float, before: tuple[int, int]) -> None:
        """An engine has reported its own lower bound, and may have moved the ledger's bounds."""
        lower, upper = before
        new_lower, new_upper = self.bounds
        match runner.entry.role:
            case Role.BOUNDS:
                own = runner.reach or reach  # A first leap from zero is no pace.
                runner.risen_lately += max(0, reach - own)
                # A poor model hides its progress in a wide gap, unless that is out of all reach.
                foreseen = reach * _horizon(runner) / (runner.seconds + 1e-9)
                growth = _fall(reach, own) * min(1.0, foreseen / max(1, upper))
                step, most = max(growth, _fall(upper - own, new_upper - reach)), 1.0
            case Role.REFUTES:
                step, most = _fall(upper - lower, new_upper - new_lower), 1.0
            case Role.IMPROVES:
                step, most = EAGERNESS * _fall(upper, new_upper), BUSY
        is_hopeful = explored * _horizon(runner) > runner.seconds / FAR
        if step > 0 or (explored > runner.explored and is_hopeful):
            runner.last_step = runner.seconds
        runner.pace = min(most, runner.pace + step)
        runner.explored_lately += max(0.0, explored - runner.explored)
        runner.reach, runner.explored = reach, explored

    @property
    def bounds(self) -> tuple[int, int]:
        return self._ledger.lower_bound, self._ledger.upper_bound

    def _hope(self, runner: Runner) -> float:
        (lower, upper), weight = self.bounds, self._ledger.typical_weight
        own_lower = min(lower, runner.reach)
        closeness = (upper - lower + weight) / (upper - own_lower + weight) if own_lower else BLIND
        freshness = math.sqrt((self._trial + runner.last_step) / (self._trial + runner.seconds))
        stalled = freshness * max(IDLE, STALLED / (1 + (upper - lower) / weight / NEAR))
        match runner.entry.role:
            case Role.BOUNDS:  # One that lags far behind the best bound seldom catches up.
                pace = closeness**4 * (stalled + runner.pace)
            case Role.REFUTES:  # Its bound says less.
                pace = math.sqrt(closeness) * (stalled + runner.pace)
            case Role.IMPROVES:
                push = math.pow(FINAL_PUSH, max(0.0, 2 * self._clock / self._limit - 1))
                ahead = max(each.reach + OUTLOOK * each.risen_lately for each in self._runners)
                remoteness = max(0, 1 - max(lower, ahead) / upper) * self._clock / (self._clock + 1)
                pace = push * (IDLE * freshness + runner.pace * (1 + REMOTE * remoteness))
        trial = self._trial + runner.entry.set_up
        novelty = (trial / (trial + runner.seconds - runner.modelless)) ** 3
        forecast = math.sqrt(closeness) * FORECAST * _nearness(runner) ** 2
        return max(forecast, runner.entry.promise * max(pace, novelty))

    def _width(self, runner: Runner) -> int:
        """How many cores it can use. A tree takes the others' only while its end is in sight."""
        if not (runner.entry.splits and runner.explored):
            return 1
        is_in_sight = _nearness(runner) > 0.5
        return self._threads if is_in_sight else max(1, self._threads + 1 - len(self._available()))

    def _share_out(self, runners: list[Runner]) -> dict[Runner, float]:
        """In cores."""
        hopes = {runner: self._hope(runner) for runner in runners}
        least = LEAST_SHARE * max(hopes.values(), default=0)
        cores, total, shares = float(self._threads), sum(max(h, least) for h in hopes.values()), {}
        for runner in sorted(hopes, key=lambda runner: -hopes[runner] / self._width(runner)):
            hope = max(hopes[runner], least)
            shares[runner] = min(self._width(runner), cores * hope / max(total, hope))
            cores, total = cores - shares[runner], total - hope
        return shares

    def _admit(self) -> list[Runner]:
        if self._ledger.model is None:
            self._first_model = self._clock
        for runner in self._runners:
            age = self._clock - self._first_model
            if not runner.entry.starts_by_sat:
                age = max(age, self._clock - 5 * self._trial)
            if not runner.has_joined and (age >= runner.start or not self._available()):
                runner.has_joined = is_ready(runner.entry.engine)
                runner.start = age + READY_CHECK
        return self._available()

    def _available(self) -> list[Runner]:
        provers = (runner for runner in self._runners if runner.entry.role is not Role.IMPROVES)
        if math.isinf(self._limit) and all(runner.has_left for runner in provers):
            return []  # The rest would never end.
        present = [runner for runner in self._runners if runner.has_joined and not runner.has_left]
        has_lead = self._runners[0] in present
        return [runner for runner in present if not (has_lead and runner.entry.is_stand_in)]

    @property
    def _turn(self) -> float:
        return min(LONGEST_TURN, SHORTEST_TURN + self._clock / 150)


def _horizon(runner: Runner) -> float:
    return max(IN_SIGHT, 10 * runner.seconds)


def _nearness(runner: Runner) -> float:
    """Of the end of its tree, at its recent speed: from 0 to 1, and a half at the horizon."""
    speed = 3 * runner.explored_lately / (runner.seconds + 1e-9)  # Fading keeps a third.
    reach = speed * _horizon(runner) if runner.explored else 0.0
    return reach / (reach + max(1e-9, 1 - runner.explored))


def _fall(before: int, after: int) -> float:
    return math.log(max(1, before) / max(1, after))
