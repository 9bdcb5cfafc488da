"""Local search with dynamic clause weights.

It walks in rounds, each from the ledger's best model, and keeps a strategy for as long as that
finds better ones. It only ever offers models, which the ledger checks and costs exactly.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.local.state import HARD, PENALTY_UNIT, Walk, coarsening, new_walk
from corehit.engines.local.steps import begin_round, take_steps
from corehit.ledger.ledger import Ledger
from corehit.ledger.problem import Problem
from corehit.reasoning.pacing import Pace
from corehit.reasoning.sat_oracle import SatOracle

KERNELS = (begin_round, take_steps)


class Strategy(NamedTuple):
    hard_step: int
    """The penalty that a false hard clause gains at a minimum, in mean weights."""
    growth: float
    """The factor by which the pressure rises, or 0 to hold it."""
    memory: int
    """How many soft penalties are in force at once."""
    tenure: int
    """Steps for which a flipped variable is left alone."""


WITH_HARD_CLAUSES = (
    Strategy(3, 1.0005, 0, 2),
    Strategy(1, 1.0, 0, 3),
    Strategy(300, 1.001, 0, 1),
    Strategy(30, 1.001, 0, 2),
    Strategy(1, 1.0005, 0, 0),
    Strategy(1, 0, 300, 2),
)
WITHOUT_HARD_CLAUSES = (
    Strategy(1, 0, 300, 2),
    Strategy(1, 0, 30, 2),
    Strategy(1, 1.0, 0, 3),
    Strategy(1, 0, 3000, 2),
)


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    walk = new_walk(ledger.problem, options.seed)
    patience = float(
        max(tuning.ROUND_IDLE_WORK, tuning.ROUND_WORK_PER_LITERAL * len(walk.literals))
    )
    ledger.sync()
    if ledger.incumbent is None or ledger.hint:
        yield from _find_first_model(walk, SatOracle(ledger, options), patience)
    turn = 0
    while not ledger.closed:
        heaviest_soft = max(1, ledger.upper_bound >> coarsening(ledger.problem))
        has_hard = walk.weights.max() > heaviest_soft
        strategies = WITH_HARD_CLAUSES if has_hard else WITHOUT_HARD_CLAUSES
        _begin(walk, ledger, strategies[turn % len(strategies)], heaviest_soft)
        if not (yield from _finish_round(walk, ledger, patience)):
            turn += 1
            patience *= tuning.ROUND_GROWTH ** (1 / len(strategies))


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    walk = new_walk(Problem.example(), seed=0)
    begin_round.compiled(walk, 1)
    take_steps.compiled(walk, 0)


def _find_first_model(walk: Walk, oracle: SatOracle, patience: float) -> Iterator[None]:
    """The SAT solver takes turns with a walk that ignores the cost, and wins on random clauses."""
    ledger = oracle.ledger
    while not oracle.try_for_first_model():
        _begin(walk, ledger, WITH_HARD_CLAUSES[0], HARD - 1)
        walk.status.best_cost, walk.status.pressure = HARD, 0.0
        yield from _finish_round(walk, ledger, tuning.FIRST_SOLUTION_ROUND_FACTOR * patience)


def _begin(walk: Walk, ledger: Ledger, strategy: Strategy, heaviest_soft: int) -> None:
    status = walk.status
    if ledger.incumbent:
        walk.best[:] = ledger.incumbent.assignment[: len(walk.best)]
    status.hard_step, status.growth, status.memory, status.tenure = strategy
    soft_weights = walk.weights[walk.weights <= heaviest_soft]
    status.scale = status.pressure = PENALTY_UNIT / (
        soft_weights.mean() if len(soft_weights) else 1
    )
    begin_round.compiled(walk, heaviest_soft)
    ledger.stats["local_rounds"] += 1


def _finish_round(walk: Walk, ledger: Ledger, patience: float) -> Generator[None, None, bool]:
    """True if the round found a better model."""
    status = walk.status
    offers = Pace(len(walk.literals))
    has_helped = False
    idle = 0
    while idle < patience and not ledger.closed:
        take_steps.compiled(walk, tuning.LOCAL_SLICE_WORK)
        idle += tuning.LOCAL_SLICE_WORK
        ledger.work += tuning.LOCAL_SLICE_WORK
        ledger.stats["local_flips"] = int(status.step)
        ledger.sync()
        if status.false_hard_count + status.false_soft_count == 0:
            idle = int(patience) + 1  # Nothing is left to flip for.
        if status.has_improved and (offers.is_due() or idle >= patience):
            status.has_improved = False
            with offers:
                if ledger.offer(walk.best):
                    has_helped, idle = True, 0
        yield
        if ledger.incumbent and not status.pressure:
            break
    return has_helped
