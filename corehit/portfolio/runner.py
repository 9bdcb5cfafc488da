"""An engine's record in one solve: its time, and what that has recently bought.

Recently means in about the last third of its own time. Bounds tend to move evenly in the logarithm
of time, so this compares a young engine with an old one fairly, in a second as in an hour.
"""

import math
from dataclasses import dataclass

from corehit.base import tuning
from corehit.reasoning.engine import Engine, Entry, Role


@dataclass(eq=False)
class Runner:
    entry: Entry
    engine: Engine
    role: Role
    trial: float
    """Seconds for which it is judged by its prior."""
    start: float
    """Seconds after the first solution at which it joins."""
    has_joined: bool = False
    has_left: bool = False
    credit: float = 0.0
    """Seconds that it is owed."""
    seconds: float = 0.0
    seconds_to_first_solution: float = 0.0
    """These say nothing about the engine."""
    seconds_to_last_rise: float = 0.0
    lower_bound: int = 0
    explored: float = 0.0
    recent_rise: float = 0.0
    recently_explored: float = 0.0
    recent_gain: float = 0.0
    """On the upper bound, from 0 to 1."""
    share_of_gains: float = 0.0
    """Of the latest ones of all engines. It fades more slowly."""

    def charge(self, seconds: float) -> None:
        age = tuning.TRIAL_SECONDS + self.seconds
        fading = (age / (age + seconds)) ** 2
        self.recent_rise *= fading
        self.recently_explored *= fading
        self.recent_gain *= fading
        self.share_of_gains *= math.sqrt(fading)
        self.seconds += seconds

    def record(self, lower_bound: int, explored: float, saved_share: float) -> None:
        """What it has reported, and the share of the incumbent's cost that it has just saved."""
        if lower_bound > self.lower_bound:
            if self.lower_bound:  # A first leap from zero says nothing of its pace.
                self.recent_rise += lower_bound - self.lower_bound
            self.lower_bound, self.seconds_to_last_rise = lower_bound, self.seconds
        self.recently_explored += max(0.0, explored - self.explored)
        self.explored = explored
        self.recent_gain = min(1.0, self.recent_gain + saved_share / tuning.FULL_GAIN_SHARE)

    @property
    def starts_by_sat(self) -> bool:
        return self.engine.starts_by_sat and not self.entry.starts_by_lp

    @property
    def novelty(self) -> float:
        """From 1, for an engine that has not been tried, towards 0."""
        tried = self.seconds - self.seconds_to_first_solution
        return (self.trial / (self.trial + tried)) ** 2

    @property
    def recency(self) -> float:
        """From 1, if its bound has just risen, slowly towards 0."""
        if self.role is Role.REFUTES and not (self.lower_bound or self.explored):
            return 1.0  # It shows nothing until it ends.
        return math.sqrt((self.trial + self.seconds_to_last_rise) / (self.trial + self.seconds))

    @property
    def forecast_rise(self) -> float:
        """Of its bound by the horizon, if that goes on as a power of time, and at most linearly."""
        power = min(1.0, 3 * self.recent_rise / max(1, self.lower_bound))
        return self.lower_bound * (math.pow(self._horizon_ratio, power) - 1)

    @property
    def nearness_of_end(self) -> float:
        """Of its tree, at its recent speed: from 0 to 1, and a half if it is at the horizon."""
        forecast = 3 * self.recently_explored * self._horizon_ratio if self.explored else 0.0
        return forecast / (forecast + max(1e-9, 1 - self.explored))

    @property
    def _horizon_ratio(self) -> float:
        return max(tuning.HORIZON_SECONDS / (self.seconds + 1e-9), tuning.HORIZON_FACTOR)
