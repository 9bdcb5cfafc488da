"""Local search with dynamic clause weights.

It walks in rounds, each from the ledger's best model, and keeps a strategy for as long as that
finds better ones. It only ever offers models, which the ledger checks and costs exactly.
"""

import io
from typing import NamedTuple

from corehit.base.options import Options
from corehit.engines.local.state import HARD, PENALTY_UNIT, Walk, coarsening, new_walk
from corehit.engines.local.steps import begin_round, wander
from corehit.ledger.ledger import Ledger
from corehit.ledger.problem import Problem
from corehit.reasoning.pacing import Pace
from corehit.reasoning.sat_oracle import SatOracle
from corehit.solving.sources import load

KERNELS = (begin_round, wander)

SLICE = 1_000_000
"""Work between looks at the ledger, in clauses visited: about 5 ms."""

FIRST_PATIENCE = 3_000_000
"""Work without a better model that ends a round, at first. It grows with each idle cycle."""

PATIENCE_GROWTH = 1.5

BLIND_PATIENCE = 50
"""The factor on that work while there is no model: about as long as a turn of the SAT solver."""

SETUP_RATIO = 20
"""A round lasts at least so many times the formula's size, which beginning it costs."""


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


def search(ledger: Ledger, options: Options) -> None:
    walk = new_walk(ledger.problem, options.seed)
    patience = float(max(FIRST_PATIENCE, SETUP_RATIO * len(walk.literals)))
    ledger.sync()
    if ledger.model is None or ledger.hint:
        _find_first_model(walk, SatOracle(ledger, options), patience)
    turn = 0
    while not ledger.closed:
        dearest = max(1, ledger.upper_bound >> coarsening(ledger.problem))
        has_hard = walk.weights.max() > dearest
        strategies = WITH_HARD_CLAUSES if has_hard else WITHOUT_HARD_CLAUSES
        _begin(walk, ledger, strategies[turn % len(strategies)], dearest)
        if not _finish_round(walk, ledger, patience):
            turn += 1
            patience *= PATIENCE_GROWTH ** (1 / len(strategies))


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    walk = new_walk(Problem.normalise(load(io.BytesIO(b"1 1 2 0\n"))), seed=0)
    begin_round.compiled(walk, 1)
    wander.compiled(walk, 0)


def _find_first_model(walk: Walk, oracle: SatOracle, patience: float) -> None:
    """The SAT solver takes turns with a walk that ignores the cost, and wins on random clauses."""
    ledger = oracle.ledger
    while not oracle.try_for_first_model():
        _begin(walk, ledger, WITH_HARD_CLAUSES[0], HARD - 1)
        walk.status.best_cost, walk.status.pressure = HARD, 0.0
        _finish_round(walk, ledger, BLIND_PATIENCE * patience)


def _begin(walk: Walk, ledger: Ledger, strategy: Strategy, dearest: int) -> None:
    status = walk.status
    if ledger.model:
        walk.best[:] = ledger.model.solution[: len(walk.best)]
    status.hard_step, status.growth, status.memory, status.tenure = strategy
    priced = walk.weights[walk.weights <= dearest]
    status.scale = status.pressure = PENALTY_UNIT / (priced.mean() if len(priced) else 1)
    begin_round.compiled(walk, dearest)
    ledger.stats["local_rounds"] += 1


def _finish_round(walk: Walk, ledger: Ledger, patience: float) -> bool:
    """True if the round found a better model."""
    status = walk.status
    offers = Pace(len(walk.literals))
    has_helped = False
    idle = 0
    while idle < patience and not ledger.closed:
        wander.compiled(walk, SLICE)
        idle += SLICE
        ledger.stats["local_flips"] = int(status.step)
        ledger.sync()
        if status.broken_count + status.paid_count == 0:
            idle = int(patience) + 1  # Nothing is left to flip for.
        if status.has_improved and (offers.is_due() or idle >= patience):
            status.has_improved = False
            with offers:
                if ledger.offer(walk.best):
                    has_helped, idle = True, 0
        if ledger.model and not status.pressure:
            break
    return has_helped
