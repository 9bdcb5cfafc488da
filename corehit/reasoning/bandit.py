"""Sharing effort between methods by their recent gains."""

from corehit.base import tuning


class Bandit:
    def __init__(self, arms: int) -> None:
        self._gains, self._efforts, self._charged = [0.0] * arms, [0.0] * arms, [0.0] * arms
        self._total = 0.0

    def choose(self) -> int:
        return min(range(len(self._charged)), key=self._charged.__getitem__)

    def reward(self, arm: int, gain: float, effort: float) -> None:
        """The effort is in any one unit. Gains fade over a fixed share of all effort so far."""
        self._total += effort
        fading = (1 - effort / self._total) ** tuning.BANDIT_FADING if self._total else 0
        self._gains = [fading * each for each in self._gains]
        self._efforts = [fading * each for each in self._efforts]
        self._gains[arm] += gain
        self._efforts[arm] += effort
        rates = [g / e if e else 0 for g, e in zip(self._gains, self._efforts, strict=True)]
        share = rates[arm] / max(rates) if any(rates) else 1
        self._charged[arm] += (1 + effort) / max(tuning.BANDIT_LEAST_SHARE, share)
