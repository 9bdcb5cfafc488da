"""Sharing effort between methods by their recent gains.

Gains are rare, so each method is credited with part of a usual one. Once the real ones have faded,
that gives all the same effort.
"""

import numpy as np

from corehit.base import tuning


class Bandit:
    def __init__(self, arms: int) -> None:
        self._gains, self._efforts = np.zeros(arms), np.zeros(arms)
        self._total = self._usual_gain = 0.0

    def choose(self) -> int:
        """The one that has had the least effort for what it gained."""
        credit = tuning.BANDIT_CREDIT * self._usual_gain or 1
        rates = (self._gains + credit) / (self._efforts + 1e-9)
        return int(np.argmax(rates**tuning.BANDIT_GREED / (self._efforts + 1e-9)))

    def reward(self, arm: int, gain: float, effort: float) -> None:
        """The effort is in any one unit. Both fade over a fixed share of all effort so far."""
        self._total += effort
        fading = (1 - effort / self._total) ** tuning.BANDIT_FADING if self._total else 0
        self._gains *= fading
        self._efforts *= fading
        self._gains[arm] += gain
        self._efforts[arm] += effort
        if gain > 0:
            self._usual_gain += (gain - self._usual_gain) * (0.2 if self._usual_gain else 1)
