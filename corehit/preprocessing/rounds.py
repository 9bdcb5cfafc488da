"""Rounds of the simplifier's techniques, for as long as they pay.

Each has a budget of counted work, and earns more by what it removes. So one that finds nothing is
soon dropped, and the same formula always gives the same result.
"""

import math
from dataclasses import dataclass

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Indices
from corehit.preprocessing.simplifier import sweep as kernel
from corehit.preprocessing.simplifier.state import State

CODES = {
    "equivalent_literals": kernel.EQUIVALENCE,
    "subsumption": kernel.SUBSUMPTION,
    "dominance": kernel.DOMINANCE,
    "covering_rules": kernel.COVERING,
    "variable_elimination": kernel.ELIMINATION,
}
"""In their order, by the name that turns each off."""


@dataclass
class Technique:
    code: int
    work: int = 0
    gain: int = 0
    last_sweep: int = 0

    @property
    def work_left(self) -> int:
        return (
            tuning.SIMPLIFIER_FIRST_WORK + tuning.SIMPLIFIER_WORK_PER_GAIN * self.gain - self.work
        )


def run_rounds(state: State, names: list[str], time_limit: float = math.inf) -> dict[str, int]:
    """Returns what each of those techniques has removed."""
    status, size = state.status, state.status.clause_count
    most_work = min(
        tuning.SIMPLIFIER_MOST_WORK, tuning.SIMPLIFIER_WORK_PER_LIMIT_SECOND * time_limit
    )
    status.propagation_limit = (
        int(most_work) + tuning.PROPAGATION_WORK_PER_LITERAL * status.pool_end
    )
    items = np.arange(size)
    while len(items) and not status.is_conflict:
        items = _run_slice(state, kernel.LOADING, items, tuning.SIMPLIFIER_SLICE_WORK)
    status.work = 0
    techniques = {name: Technique(CODES[name]) for name in names}
    for _ in range(tuning.SIMPLIFIER_MOST_ROUNDS):
        gain = sum(_run_pass(state, each, most_work) for each in techniques.values())
        if gain <= tuning.SIMPLIFIER_ROUND_MIN_SHARE * size:
            break
    return {name: each.gain for name, each in techniques.items() if each.gain}


def _run_pass(state: State, technique: Technique, most_work: float) -> int:
    status, before = state.status, technique.gain
    status.sweep += 1
    status.since, technique.last_sweep = technique.last_sweep, status.sweep
    items = None
    while technique.work_left > 0 and status.work < most_work and not status.is_conflict:
        if not len(items := _items(state, technique.code) if items is None else items):
            break
        start, status.gain = status.work, 0
        items = _run_slice(
            state, technique.code, items, min(technique.work_left, tuning.SIMPLIFIER_SLICE_WORK)
        )
        technique.work += int(status.work - start)
        technique.gain += int(status.gain)
    return technique.gain - before


def _run_slice(state: State, code: int, items: Indices, work: int) -> Indices:
    check_cancelled()
    return items[kernel.sweep.compiled(state, code, items, state.status.work + work) :]


def _items(state: State, code: int) -> Indices:
    """The clauses or the literals to try."""
    literals, status = state.literals, state.status
    if code == kernel.SUBSUMPTION:
        return _spread(np.flatnonzero(state.clauses["length"][: status.clause_count]))
    has_changed = literals["changed"] >= status.since
    if code in (kernel.DOMINANCE, kernel.COVERING):
        return _spread(np.flatnonzero(has_changed & (literals["cost"] > 0))[::-1])
    chosen = 2 * np.flatnonzero(has_changed[::2] | has_changed[1::2])
    if code == kernel.EQUIVALENCE:  # Backwards, so that helper variables give way to the user's.
        return _spread(chosen[::-1])
    pairs = literals["count"][chosen].astype(np.int64) * literals["count"][chosen + 1]
    return chosen[np.argsort(np.minimum(pairs, 1000).astype(np.int16), kind="stable")]


def _spread(items: Indices) -> Indices:
    """In blocks from all over, so that a technique is not judged by one part of the formula."""
    blocks = np.arange(-(-len(items) // tuning.SIMPLIFIER_BLOCK_ITEMS))
    order = np.argsort((blocks % 64).astype(np.uint8), kind="stable")
    places = np.add.outer(
        order * tuning.SIMPLIFIER_BLOCK_ITEMS, np.arange(tuning.SIMPLIFIER_BLOCK_ITEMS)
    ).ravel()
    return items[places[places < len(items)]]
