"""Who runs when: which engines have joined, and whose turn it is.

It is told what has happened and which engines are ready, and reads no clock, disk or ledger. Its
seconds are the caller's: those of the wall, or of counted work.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines import ENGINES
from corehit.portfolio.priorities import Standing, priorities
from corehit.portfolio.runner import Runner
from corehit.reasoning.engine import Entry, Role


class Schedule:
    def __init__(
        self, entries: list[Entry], options: Options, threads: int, clauses: int, standing: Standing
    ) -> None:
        """The first entry leads."""
        self.standing, self._options, self._threads = standing, options, threads
        limit = options.time_limit or math.inf
        self._limit = options.work_limit / tuning.WORK_PER_SECOND if options.work_limit else limit
        self._runners = [self._new_runner(entry, clauses) for entry in entries]
        self.lead = self._runners[0]
        self.lead.start = 0.0
        self._clock = self._turn_end = self._first_solution = self._last_gain = 0.0
        self._chosen: Counter[Runner] = Counter()
        self._shares: dict[Runner, float] = {}

    @property
    def turn(self) -> float:
        """In seconds."""
        turn = tuning.SHORTEST_TURN_SECONDS + tuning.TURN_SHARE * self._clock
        return min(tuning.LONGEST_TURN_SECONDS, turn)

    def due(self) -> Iterator[Runner]:
        """Engines that should join now. The caller sets `has_joined` on each that is ready."""
        for runner in self._runners:
            if not runner.has_joined and (self._is_due(runner) or not self._available()):
                yield runner

    def choose(self) -> Counter[Runner]:
        """The engines whose turn it is, and the CPUs of each."""
        is_over = self._clock >= self._turn_end or not self._chosen
        if is_over or any(runner.has_left for runner in self._chosen):
            self._shares = self._share_out(self._available())
            claims = [
                (runner.credit + self.turn * (share - held), runner)
                for runner, share in self._shares.items()
                for held in range(math.ceil(share))
            ]
            claims.sort(key=lambda claim: -claim[0])
            self._chosen = Counter(runner for _, runner in claims[: self._threads])
            self._turn_end = self._clock + self.turn
        return self._chosen

    def charge(self, spent: Mapping[Runner, float]) -> None:
        """Those engines have had so many CPU seconds."""
        elapsed = sum(spent.values()) / max(1, self._chosen.total())
        self._clock += elapsed
        for runner, share in self._shares.items():
            runner.credit += elapsed * share - spent.get(runner, 0)
        for runner, seconds in spent.items():
            runner.charge(seconds)
            if not self.standing.has_solution:
                runner.seconds_to_first_solution = runner.seconds
                self._first_solution = self._last_gain = self._clock

    def record(self, runner: Runner, lower_bound: int, explored: float, now: Standing) -> None:
        """An engine has reported, and has brought the solve from `standing` to `now`."""
        before, self.standing = self.standing, now
        saved = 1 - now.upper_bound / max(1, before.upper_bound) if before.has_solution else 0
        runner.record(lower_bound, explored, saved)
        if now.upper_bound < before.upper_bound:
            self._last_gain = self._clock
            weight = min(0.5, saved / tuning.FULL_GAIN_SHARE + tuning.LEAST_GAIN) if saved else 0.5
            for each in self._runners:
                each.share_of_gains += weight * ((each is runner) - each.share_of_gains)

    def _new_runner(self, entry: Entry, clauses: int) -> Runner:
        """The less likely an engine is to be of use, the longer its loading is put off."""
        engine = ENGINES[entry.engine]
        role = entry.role or engine.role_under(self._options)
        per_clause = engine.trial_factor * tuning.TRIAL_SECONDS_PER_CLAUSE
        trial = tuning.TRIAL_SECONDS + per_clause * clauses
        start = tuning.START_TRIALS * trial / (entry.prior * self._threads) ** 2
        if engine.role is Role.IMPROVES:
            start = min(start, tuning.IMPROVER_LATEST_START * self._limit)
        return Runner(entry, engine, role, trial + entry.set_up, start)

    def _is_due(self, runner: Runner) -> bool:
        """Without a solution, one engine that only asks a SAT solver for it is enough, and
        that is one which can also prove that there is none."""
        if self._clock >= self._first_solution + runner.start:
            return True
        is_twin = runner.starts_by_sat and runner.entry.variant.sat_solver is None
        is_asked = any(each.starts_by_sat for each in self._available())
        if is_twin and (is_asked or runner.role is Role.IMPROVES):
            return False
        return self._clock >= tuning.TRIAL_SECONDS + runner.start

    def _available(self) -> list[Runner]:
        complete = (runner for runner in self._runners if runner.role is not Role.IMPROVES)
        is_endless = math.isinf(self._limit) or self._options.focus == "proof"
        if is_endless and all(runner.has_left for runner in complete):
            return []  # The rest would never end.
        present = [runner for runner in self._runners if runner.has_joined and not runner.has_left]
        return [each for each in present if not (each.entry.is_stand_in and self.lead in present)]

    def _share_out(self, runners: list[Runner]) -> dict[Runner, float]:
        """In CPUs: by priority, but none gets more than it can use."""
        searched = tuning.TRIAL_SECONDS + self._clock - self._first_solution
        liveliness = 1 - (self._clock - self._last_gain) / searched
        wanted = priorities(runners, self.standing, liveliness, self._options.focus)
        usable = {runner: self._usable_cpus(runner, len(runners)) for runner in runners}
        cpus, total, shares = float(self._threads), sum(wanted.values()), {}
        for runner in sorted(runners, key=lambda each: -wanted[each] / usable[each]):
            shares[runner] = min(usable[runner], cpus * wanted[runner] / max(total, wanted[runner]))
            cpus, total = cpus - shares[runner], total - wanted[runner]
        return shares

    def _usable_cpus(self, runner: Runner, runner_count: int) -> int:
        """A tree takes the other engines' CPUs only while its end is within the horizon."""
        if not (runner.engine.splits and runner.explored and self._options.uses("splitting")):
            return 1
        is_ending = runner.nearness_of_end > 0.5
        return self._threads if is_ending else max(1, self._threads - runner_count + 1)
