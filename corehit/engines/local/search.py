"""Local search with dynamic clause weights.

It walks in rounds, each from the ledger's best model, and keeps a strategy for as long as that
finds better ones. It only ever offers models, which the ledger checks and costs exactly.
"""

from collections.abc import Generator, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment
from corehit.base.options import Options
from corehit.engines.local.restarts import perturbed
from corehit.engines.local.state import HARD, PENALTY_UNIT, Walk, new_walk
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
    if not ledger.problem.hard.lengths.all():  # No flip can satisfy an empty clause.
        ledger.close()
        return
    walk, random = new_walk(ledger.problem, options.seed), np.random.default_rng(options.seed)
    least = max(tuning.ROUND_IDLE_WORK, tuning.ROUND_WORK_PER_LITERAL * len(walk.literals))
    patience = float(least)
    ledger.sync()
    if ledger.incumbent is None or ledger.hint:
        yield from _find_first_model(walk, ledger, options, patience)
    while ledger.incumbent and not ledger.closed:
        yield from _descend(walk, ledger, patience)
        until = walk.status.work + tuning.RESTART_WORK_RATIO * patience
        while options.uses("fresh_starts") and walk.status.work < until and not ledger.closed:
            _start_from(walk, perturbed(ledger.incumbent.assignment, random))
            yield from _descend(walk, ledger, least, is_fresh=True)
            ledger.stats["fresh_starts"] += 1
        patience *= tuning.ROUND_GROWTH


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    walk = new_walk(Problem.example(), seed=0)
    begin_round.compiled(walk, 1)
    take_steps.compiled(walk, 0)


def _find_first_model(
    walk: Walk, ledger: Ledger, options: Options, patience: float
) -> Iterator[None]:
    """A walk that ignores the cost takes turns with the SAT solver, and wins on random clauses."""
    oracle = cache(lambda: SatOracle(ledger, options))
    while not ledger.closed and (ledger.incumbent is None or ledger.hint):
        if not ledger.hint:
            _begin(walk, ledger, WITH_HARD_CLAUSES[0], HARD - 1)
            walk.status.pressure = 0.0
            yield from _finish_round(walk, ledger, tuning.FIRST_SOLUTION_ROUND_FACTOR * patience)
        if ledger.incumbent is None or ledger.hint:
            oracle().try_for_first_model()
            yield


def _start_from(walk: Walk, assignment: Assignment) -> None:
    walk.best[:] = assignment[: len(walk.best)]


def _descend(walk: Walk, ledger: Ledger, patience: float, is_fresh: bool = False) -> Iterator[None]:
    """Until each strategy has had a round with no gain. A fresh start may find no model at all."""
    heaviest_soft = max(1, ledger.upper_bound >> ledger.problem.lost_bits)
    has_hard = len(walk.clauses) > np.count_nonzero(walk.weights <= heaviest_soft)
    for strategy in WITH_HARD_CLAUSES if has_hard else WITHOUT_HARD_CLAUSES:
        has_gained = True
        while has_gained and not ledger.closed:
            if ledger.incumbent and not is_fresh:
                _start_from(walk, ledger.incumbent.assignment)
            heaviest_soft = max(1, ledger.upper_bound >> ledger.problem.lost_bits)
            _begin(walk, ledger, strategy, heaviest_soft)
            has_gained = yield from _finish_round(walk, ledger, patience, is_fresh)
        if walk.status.best_cost == HARD:
            return


def _begin(walk: Walk, ledger: Ledger, strategy: Strategy, heaviest_soft: int) -> None:
    status = walk.status
    status.hard_step, status.growth, status.memory, status.tenure = strategy
    soft_weights = walk.weights[walk.weights <= heaviest_soft]
    status.scale = status.pressure = PENALTY_UNIT / (
        soft_weights.mean() if len(soft_weights) else 1
    )
    begin_round.compiled(walk, heaviest_soft)
    if status.false_hard_count:
        status.best_cost = HARD
    ledger.work += len(walk.literals) // tuning.KERNEL_STEPS_PER_WORK
    ledger.stats["local_rounds"] += 1


def _finish_round(
    walk: Walk, ledger: Ledger, patience: float, is_fresh: bool = False
) -> Generator[None, None, bool]:
    """True if the round beat the ledger's model or, after a fresh start, its own."""
    status, offers = walk.status, Pace(ledger)
    lost_bits = ledger.problem.lost_bits
    rounding = len(ledger.problem.objective) if lost_bits else 0
    has_gained, idle = False, 0
    while idle < patience and not ledger.closed:
        cost = int(status.best_cost)
        take_steps.compiled(walk, tuning.LOCAL_SLICE_WORK)
        idle += tuning.LOCAL_SLICE_WORK
        ledger.work += tuning.LOCAL_SLICE_WORK // tuning.KERNEL_STEPS_PER_WORK
        ledger.stats["local_flips"] = int(status.step)
        ledger.sync()
        is_news = status.best_cost < (ledger.upper_bound >> lost_bits) + rounding
        if status.best_cost < cost and (is_news or is_fresh):
            has_gained, idle = True, 0
        if status.false_hard_count + status.false_soft_count == 0:
            idle = int(patience) + 1  # Nothing is left to flip for.
        if status.has_improved and is_news and (offers.is_due() or idle >= patience):
            status.has_improved = False
            offers.count_offer()
            ledger.offer(walk.best)
        yield
        if ledger.incumbent and not status.pressure:
            break
    return has_gained
