"""The simplifier: a smaller formula with the same optimum, by rounds of techniques in machine code.

It works on the plain hard clauses and the unit soft clauses. Variables that occur anywhere else are
frozen: they keep their values in both directions, so the rest of the formula stays true.
"""

import math
from dataclasses import replace

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Indices, Mask, starts_of
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.preprocessing.chain import Reduction, Step
from corehit.preprocessing.renumbering import Renumbering
from corehit.preprocessing.rounds import CODES, run_rounds
from corehit.preprocessing.simplifier.repairs import RepairMap, replay
from corehit.preprocessing.simplifier.state import State, decoded, encoded, new_state
from corehit.preprocessing.simplifier.sweep import sweep
from corehit.preprocessing.unit_propagation import restricted

TECHNIQUES = tuple(CODES)


def _suits(formula: Formula) -> bool:
    """Its sums of weights must fit an int64."""
    size = len(formula.hard.literals)
    is_light = int(formula.weights.sum()) < 2**63 - 1
    return tuning.SIMPLIFIER_MIN_LITERALS <= size <= tuning.SIMPLIFIER_MAX_LITERALS and is_light


def simplify(formula: Formula, options: Options) -> Reduction | None:
    is_plain = np.arange(len(formula.hard)) < len(formula.hard) - formula.encoding_count
    is_unit = formula.soft.lengths == 1
    rest = replace(
        formula,
        hard=formula.hard.select(~is_plain),
        soft=formula.soft.select(~is_unit),
        weights=formula.weights[~is_unit],
    )
    is_frozen = np.zeros(formula.variable_count + 1, np.bool_)
    for clauses in (rest.hard, rest.soft, rest.rows.terms):
        is_frozen[np.abs(clauses.literals)] = True
    costs, constant = _costs(formula, is_unit)
    state = new_state(plain := formula.hard.select(is_plain), costs, is_frozen)
    state.status.constant = constant
    names = [name for name in TECHNIQUES if options.uses(name)]
    stats = run_rounds(state, names, options.time_limit or math.inf)
    if not _is_much_smaller(state, len(plain), costs):
        return None
    stats["fixed_variables"] = int(state.status.trail_end)
    simpler, variables = _read_back(state, rest)
    return Reduction(simpler, RepairMap.of(state, variables), stats)


def warm_up() -> None:
    state = new_state(Clauses.from_lists([[1]]), np.zeros(4, np.int64), np.zeros(2, np.bool_))
    run_rounds(state, [])
    RepairMap.of(state, Renumbering.identity(1)).restore(np.zeros(2, np.bool_))


def _costs(formula: Formula, is_unit: Mask) -> tuple[Indices, int]:
    """Of each literal, beyond what its variable costs either way. And the sum of the latter."""
    costs = np.zeros((formula.variable_count + 1, 2), np.int64)
    violating = encoded(-formula.soft.select(is_unit).literals)
    np.add.at(costs.ravel(), violating, formula.weights[is_unit].astype(np.int64))
    always = np.minimum(costs[:, 0], costs[:, 1])
    return (costs - always[:, None]).ravel(), int(always.sum())


def _kept_variables(state: State) -> Mask:
    literals = state.literals
    is_used = (literals["count"] > 0) | (literals["cost"] > 0) | literals["is_frozen"]
    is_kept: Mask = (is_used[::2] | is_used[1::2]) & (literals["value"][::2] == 0)
    is_kept[0] = True
    return is_kept


def _is_much_smaller(state: State, clause_count: int, costs: Indices) -> bool:
    """If not, the formula's own shape is worth more to the engines."""
    literals, lengths = state.literals, state.clauses["length"][: state.status.clause_count]
    left = min(_kept_variables(state).mean(), np.count_nonzero(lengths) / max(1, clause_count))
    objective = np.count_nonzero(literals["cost"][literals["value"] == 0])
    has_less_cost = objective < (1 - tuning.SIMPLIFIER_MIN_OBJECTIVE_SHARE) * np.count_nonzero(
        costs
    )
    return bool(state.status.is_conflict or has_less_cost or left < 1 - tuning.SIMPLIFIER_MIN_SHARE)


def _read_back(state: State, rest: Formula) -> tuple[Formula, Renumbering]:
    """The state's clauses and costs, with the rest of the formula."""
    status, literals = state.status, state.literals
    clauses = state.clauses[: status.clause_count]
    is_left = clauses["length"] > 0
    starts = starts_of(lengths := clauses["length"][is_left])
    places = np.repeat((clauses["start"][is_left] - starts[:-1]).astype(np.int32), lengths)
    places += np.arange(len(places), dtype=np.int32)
    hard = Clauses(decoded(state.pool[places]), starts)
    conflict = Clauses.from_lists([[]] * bool(status.is_conflict))
    objective = np.flatnonzero(literals["cost"]).astype(np.int32)
    soft = [Clauses.from_matrix(-decoded(objective)[:, None]), Clauses.from_lists([[]]), rest.soft]
    weights = np.append(literals["cost"][objective], status.constant).astype(np.uint64)
    whole = replace(
        rest,
        hard=Clauses.join([conflict, hard, rest.hard]),
        soft=Clauses.join(soft),
        weights=np.concatenate([weights, rest.weights]),
    )
    is_kept = _kept_variables(state)
    is_true = np.concatenate([literals["value"][::2], literals["value"][:1:-2]]) > 0
    variables = Renumbering(is_kept, is_true[: len(is_kept)])
    return restricted(whole, is_true, variables), variables


STEP = Step(simplify, _suits, (sweep, replay), warm_up)
