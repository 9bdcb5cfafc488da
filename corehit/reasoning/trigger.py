"""Reactive triggering: PrePeak+ (Woodward, Choueiry and Bessiere, IJCAI 2018).

A costly step runs only once the cheap search has thrashed past a threshold, and the threshold
follows what the step achieved. It decides when, never what, so it cannot affect an answer.
"""

from corehit.base import tuning
from corehit.jit.subroutines import subroutine

CLOSED, HELPED, USELESS = -1, 2, 3
"""What a step achieved, as the power of tuning.TRIGGER_GROWTH by which the threshold then moves."""


@subroutine
def next_threshold(threshold: float, outcome: int) -> float:
    return threshold * tuning.TRIGGER_GROWTH**outcome


class Trigger:
    def __init__(self, threshold: float) -> None:
        self.threshold = threshold
        self.effort = 0.0
        """What the cheap search has spent since the step last ran, in any unit."""

    def is_due(self) -> bool:
        return self.effort >= self.threshold

    def report(self, outcome: int) -> None:
        self.threshold = next_threshold(self.threshold, outcome)
        self.effort = 0.0
