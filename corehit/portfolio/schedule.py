"""Who runs when: each engine's share of the time follows its recent progress.

An engine's *rate* is the number of times that it has recently divided the gap by e. Recently means
in about the last half of its own time. Bounds tend to move evenly in the logarithm of time, so this
compares a young engine with an old one fairly, and assumes no time limit.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines import ENGINES
from corehit.ledger.ledger import Ledger
from corehit.portfolio.compilation import is_ready
from corehit.reasoning.engine import Engine, Entry, Role


@dataclass(eq=False)
class Runner:
    """An engine's record in one solve."""

    entry: Entry
    engine: Engine
    role: Role
    start: float
    trial: float
    """Seconds for which it is judged by its prior."""
    next_poll: float = 0.0
    """When to look again whether its kernels are compiled."""
    has_joined: bool = False
    has_left: bool = False
    seconds: float = 0.0
    seconds_to_first_solution: float = 0.0
    """These say nothing about the engine."""
    lower_bound: int = 0
    recent_rise: float = 0.0
    explored: float = 0.0
    recently_explored: float = 0.0
    rate: float = 0.0
    last_progress: float = 0.0
    """In its own seconds."""
    credit: float = 0.0
    """Seconds that it is owed."""


class Schedule:
    def __init__(
        self, ledger: Ledger, entries: list[Entry], options: Options, threads: int, limit: float
    ) -> None:
        self._ledger, self._threads, self._limit = ledger, threads, limit
        self._may_split = options.uses("splitting")
        self._wants_bounds = options.focus != "solution"
        self._runners: list[Runner] = []
        loading = tuning.TRIAL_SECONDS_PER_CLAUSE * ledger.problem.clause_count
        for entry in entries:
            engine, start = ENGINES[entry.engine], entry.start / threads**2
            if engine.role is Role.IMPROVES:
                start = min(start, tuning.IMPROVER_LATEST_START * limit)
            self._runners.append(
                Runner(
                    entry,
                    engine,
                    engine.role_under(options),
                    start,
                    tuning.TRIAL_SECONDS + engine.trial_factor * loading,
                )
            )
        self.lead = self._runners[0]
        self.has_missed_kernels = False
        """An engine was due to join while it was still being compiled."""
        self._clock = self._turn_end = self._first_solution = 0.0
        self._chosen: Counter[Runner] = Counter()
        self._shares: dict[Runner, float] = {}

    def choose(self) -> Counter[Runner]:
        """The engines whose turn it is, and the CPUs of each."""
        if self._clock >= self._turn_end or any(runner.has_left for runner in self._chosen):
            self._shares = self._share_out(self._admit())
            claims = [
                (runner.credit + self._turn * (share - held), runner)
                for runner, share in self._shares.items()
                for held in range(self._usable_cpus(runner))
            ]
            claims.sort(key=lambda claim: -claim[0])
            self._chosen = Counter(runner for _, runner in claims[: self._threads])
            self._turn_end = self._clock + self._turn
        return self._chosen

    def charge(self, chosen: Mapping[Runner, int], seconds: float) -> None:
        """Those engines have run for so long, on so many CPUs each."""
        self._clock += seconds
        for runner, cpus in chosen.items():
            age = runner.trial + runner.seconds
            decay = (age / (age + cpus * seconds)) ** 2
            runner.rate *= decay
            runner.recently_explored *= decay
            runner.recent_rise *= decay
            runner.seconds += cpus * seconds
            self._ledger.stats[f"seconds_{runner.engine.name}"] += cpus * seconds
            if self._ledger.incumbent is None:
                runner.seconds_to_first_solution = runner.seconds
        for runner, share in self._shares.items():
            owed = seconds * (share - self._chosen[runner])
            runner.credit = max(-5 * self._turn, min(5 * self._turn, runner.credit + owed))

    def update(self, runner: Runner, bound: int, explored: float, before: tuple[int, int]) -> None:
        """An engine has reported its own lower bound, and may have moved the ledger's bounds."""
        lower, upper = before
        new_lower, new_upper = self.bounds
        match runner.role:
            case Role.BOUNDS:
                last = runner.lower_bound or bound  # A first leap from zero is not a rate.
                runner.recent_rise += max(0, bound - last)
                # A poor solution makes the gap wide, so a bound's own growth counts too, if it
                # could reach the upper bound within the horizon.
                forecast = bound * _horizon(runner) / (runner.seconds + 1e-9)
                growth = _log_ratio(bound, last) * min(1.0, forecast / max(1, upper))
                step, most = max(growth, _log_ratio(upper - last, new_upper - bound)), 1.0
            case Role.REFUTES:
                step, most = _log_ratio(upper - lower, new_upper - new_lower), 1.0
            case Role.IMPROVES:
                step = tuning.IMPROVER_GAIN_FACTOR * _log_ratio(upper, new_upper)
                most = tuning.IMPROVER_MAX_RATE
        may_end = explored * _horizon(runner) > runner.seconds / tuning.STALLED_TREE_HORIZONS
        if step > 0 or (explored > runner.explored and may_end):
            runner.last_progress = runner.seconds
        runner.rate = min(most, runner.rate + step)
        runner.recently_explored += max(0.0, explored - runner.explored)
        runner.lower_bound, runner.explored = bound, explored

    @property
    def bounds(self) -> tuple[int, int]:
        return self._ledger.lower_bound, self._ledger.upper_bound

    def _priority(self, runner: Runner) -> float:
        (lower, upper), weight = self.bounds, self._ledger.typical_weight
        own_lower = min(lower, runner.lower_bound)
        closeness = (upper - lower + weight) / (upper - own_lower + weight)
        closeness = closeness if own_lower else tuning.UNKNOWN_BOUND_CLOSENESS
        recency = math.sqrt((runner.trial + runner.last_progress) / (runner.trial + runner.seconds))
        gap = (upper - lower) / weight / tuning.STALLED_HALVING_GAP
        stalled = recency * max(tuning.IMPROVER_MIN_RATE, tuning.STALLED_RATE / (1 + gap))
        match runner.role:
            case Role.BOUNDS:  # One that lags far behind the best bound seldom catches up.
                rate = closeness**4 * (stalled + runner.rate)
            case Role.REFUTES:  # Its bound says less about how soon it will end.
                rate = math.sqrt(closeness) * (stalled + runner.rate)
            case Role.IMPROVES:
                rate = self._improver_rate(runner, recency)
        trial = runner.trial + runner.entry.set_up
        novelty = (trial / (trial + runner.seconds - runner.seconds_to_first_solution)) ** 3
        forecast = math.sqrt(closeness) * tuning.ENDING_TREE_RATE * _nearness_of_end(runner) ** 2
        return max(forecast, runner.entry.prior * max(rate, novelty))

    def _improver_rate(self, runner: Runner, recency: float) -> float:
        """It counts for more when a proof is unlikely: late in the time, or with a wide gap."""
        lower, upper = self.bounds
        lateness = max(0.0, 2 * self._clock / self._limit - 1)
        ahead = max(r.lower_bound + tuning.RISE_FORECAST * r.recent_rise for r in self._runners)
        gap = max(0, 1 - max(lower, ahead) / upper) * self._clock / (self._clock + 1)
        rate = runner.rate * (1 + tuning.IMPROVER_WIDE_GAP_FACTOR * gap)
        return math.pow(tuning.IMPROVER_FINAL_FACTOR, lateness) * (
            tuning.IMPROVER_MIN_RATE * recency + rate
        )

    def _usable_cpus(self, runner: Runner) -> int:
        """A tree takes the other engines' CPUs only while its end is within the horizon."""
        if not (self._may_split and runner.engine.splits and runner.explored):
            return 1
        spare = self._threads - len(self._available())
        return self._threads if _nearness_of_end(runner) > 0.5 else max(1, spare + 1)

    def _share_out(self, runners: list[Runner]) -> dict[Runner, float]:
        """In CPUs."""
        priorities = {runner: self._priority(runner) for runner in runners}
        self._keep_proving(priorities)
        least = tuning.LEAST_ENGINE_SHARE * max(priorities.values(), default=0)
        cpus, total, shares = (
            float(self._threads),
            sum(max(p, least) for p in priorities.values()),
            {},
        )
        for runner in sorted(runners, key=lambda each: -priorities[each] / self._usable_cpus(each)):
            priority = max(priorities[runner], least)
            shares[runner] = min(self._usable_cpus(runner), cpus * priority / max(total, priority))
            cpus, total = cpus - shares[runner], total - priority
        return shares

    def _keep_proving(self, priorities: dict[Runner, float]) -> None:
        """Improvers gain fastest at first, just when an easy formula could be proved. Later, users
        still watch the lower bound."""
        if not (self._wants_bounds and self._ledger.incumbent):
            return
        bounding = [runner for runner in priorities if runner.role is Role.BOUNDS]
        total = sum(priorities[runner] for runner in bounding)
        improving = sum(p for runner, p in priorities.items() if runner.role is Role.IMPROVES)
        for runner in bounding if total else ():
            earliness = (runner.trial / (runner.trial + self._clock - self._first_solution)) ** 3
            ratio = tuning.LEAST_BOUND_RATIO + tuning.EARLY_BOUND_RATIO * earliness
            priorities[runner] *= max(1, ratio * improving / total)

    def _admit(self) -> list[Runner]:
        if self._ledger.incumbent is None:
            self._first_solution = self._clock
        for runner in self._runners:
            age = self._clock - min(self._first_solution, runner.entry.wait)
            is_due = age >= runner.start and self._clock >= runner.next_poll
            if not runner.has_joined and (is_due or not self._available()):
                runner.has_joined = is_ready(runner.engine.name)
                self.has_missed_kernels |= not runner.has_joined
                runner.next_poll = self._clock + tuning.COMPILER_POLL_SECONDS
        return self._available()

    def _available(self) -> list[Runner]:
        complete = (runner for runner in self._runners if runner.role is not Role.IMPROVES)
        if math.isinf(self._limit) and all(runner.has_left for runner in complete):
            return []  # The rest would never end.
        present = [runner for runner in self._runners if runner.has_joined and not runner.has_left]
        return [
            runner for runner in present if not (runner.entry.is_stand_in and self.lead in present)
        ]

    @property
    def _turn(self) -> float:
        return min(tuning.LONGEST_TURN_SECONDS, tuning.SHORTEST_TURN_SECONDS + self._clock / 150)


def _horizon(runner: Runner) -> float:
    return max(tuning.HORIZON_SECONDS, 10 * runner.seconds)


def _nearness_of_end(runner: Runner) -> float:
    """Of its tree, at its recent speed: from 0 to 1, and a half if the end is at the horizon."""
    speed = 3 * runner.recently_explored / (runner.seconds + 1e-9)  # The decay keeps a third.
    forecast = speed * _horizon(runner) if runner.explored else 0.0
    return forecast / (forecast + max(1e-9, 1 - runner.explored))


def _log_ratio(before: int, after: int) -> float:
    return math.log(max(1, before) / max(1, after))
