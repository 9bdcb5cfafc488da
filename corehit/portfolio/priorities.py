"""The rule by which engines share the time. It splits it between proving and improving first.

*Hope* is how near an engine is to a proof, from 0 to 1. Proving time follows hope, and if there is
none it is spread by the priors. Improving gets time while the upper bound moves, and while the gap
is wide and there is no hope. That time follows the recent gains.
"""

import math
from dataclasses import dataclass

from corehit.base import tuning
from corehit.portfolio.runner import Runner
from corehit.reasoning.engine import Role


@dataclass(frozen=True)
class Standing:
    """Where the solve is."""

    lower_bound: int
    upper_bound: int
    typical_weight: float
    has_solution: bool


def priorities(
    runners: list[Runner], standing: Standing, liveliness: float, focus: str
) -> dict[Runner, float]:
    """`liveliness` falls from 1 towards 0 while the upper bound stands still."""
    if not standing.has_solution:
        return {runner: min(1, runner.entry.prior) for runner in runners}
    provers = [runner for runner in runners if runner.role is not Role.IMPROVES]
    best_hope = max((_hope(runner, standing) for runner in provers), default=0)
    proving = {runner: _proving(runner, standing, best_hope) for runner in provers}
    improving = {runner: _improving(runner) for runner in runners}
    idle_odds = tuning.IDLE_ODDS / math.sqrt(max([1, *proving.values()]))  # Less as a tree ends.
    odds = idle_odds + tuning.LIVELY_ODDS * liveliness
    odds *= 1 + tuning.HOPELESS_FACTOR * _hopelessness(provers, standing)
    if focus == "solution":
        odds += tuning.FOCUS_ODDS
    proving_total, improving_total = sum(proving.values()), sum(improving.values())
    if all(runner.role is Role.BOUNDS for runner in runners):
        return proving
    return {
        runner: (proving[runner] / proving_total if runner in proving else 0)
        + odds * improving[runner] / improving_total
        for runner in runners
    }


def _hopelessness(provers: list[Runner], standing: Standing) -> float:
    """From 0 to 1. In a narrow gap, a better solution has little to save."""
    hopes = (
        max(_hope(each, standing), each.nearness_of_end, min(1, each.entry.prior) * each.novelty**2)
        for each in provers
    )
    gap = 1 - standing.lower_bound / max(1, standing.upper_bound)
    return (1 - max(hopes, default=0)) ** 2 * math.sqrt(gap)


def _hope(runner: Runner, standing: Standing) -> float:
    """By its bound's forecast, beside the way that is left. One call may cross a narrow gap."""
    own = min(runner.lower_bound, standing.lower_bound)
    bound = own if runner.role is Role.BOUNDS else standing.lower_bound
    weight = standing.typical_weight
    rise = runner.forecast_rise + tuning.LEAST_RISE_WEIGHTS * weight
    reach = rise / (standing.upper_bound - bound + weight)
    return reach**2 / (reach**2 + tuning.HALF_HOPE_REACH**2)


def _proving(runner: Runner, standing: Standing, best_hope: float) -> float:
    closeness, prior = _closeness(runner, standing), runner.entry.prior
    # With no hope of a proof, the time is best spent on a bound.
    idle_prior = prior if runner.role is Role.BOUNDS else min(prior, tuning.REFUTER_IDLE_PRIOR)
    hope = idle_prior * tuning.LEAST_HOPE + prior * _hope(runner, standing)
    if runner.role is Role.REFUTES:  # Where it suits, it ends sooner than a bound can climb.
        hope += max(0, prior - 1) * best_hope
    least = idle_prior * max(tuning.LEAST_HOPE**2, tuning.NOVEL_HOPE * runner.novelty)
    ending = tuning.ENDING_TREE_HOPE * math.sqrt(closeness) * runner.nearness_of_end**2
    return max(closeness * runner.recency * hope, least, ending)


def _closeness(runner: Runner, standing: Standing) -> float:
    """Of its bound to the best, from 0 to 1, as seen from zero and from the upper bound."""
    if not runner.lower_bound:
        return tuning.UNKNOWN_CLOSENESS if standing.lower_bound else 1.0
    lower, upper, weight = standing.lower_bound, standing.upper_bound, standing.typical_weight
    own = min(lower, runner.lower_bound + runner.recent_rise)
    from_zero = (own + weight) / (lower + weight)
    return min(from_zero, (upper - lower + weight) / (upper - own + weight)) ** 2


def _improving(runner: Runner) -> float:
    if runner.role is Role.BOUNDS:  # Its solutions are by-products, mostly of its first cores.
        return 0.0
    promise = (
        runner.entry.prior * tuning.LEAST_GAIN + min(1, runner.entry.prior) * runner.novelty**2
    )
    gains = runner.recent_gain + tuning.LATEST_GAINS_FACTOR * runner.share_of_gains
    if runner.role is Role.REFUTES:  # It has proving time too.
        return tuning.REFUTER_GAIN_FACTOR * gains + tuning.LEAST_GAIN**2
    return promise + gains
