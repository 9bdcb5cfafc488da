"""Symmetry breaking, where values or people are interchangeable. It keeps some optimum, not all.

An author often puts the values in order already, by a chain of implications between objective
literals: colour 3 is used only if colour 2 is. That chain is set aside while symmetries are sought.
Its variables then lead the order, so that no symmetry which makes a model greater changes them.
"""

from dataclasses import replace

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Indices, Literals, Mask
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.preprocessing.chain import Reduction, Step
from corehit.preprocessing.symmetry.detection import Permutation, WeightedClauses
from corehit.preprocessing.symmetry.lex_leader import LexLeader


def _suits(formula: Formula) -> bool:
    size = len(formula.hard.literals) + len(formula.soft.literals)
    return tuning.SYMMETRY_MIN_LITERALS <= size <= tuning.SYMMETRY_MAX_LITERALS


def break_symmetry(formula: Formula, options: Options) -> Reduction | None:
    if options.warm_start:  # The user's own order of the values is to stay.
        return None
    hard = formula.hard
    is_order = _given_order(formula)
    links = hard.select(is_order).of_length(2)
    rest = _weighted(formula, hard.select(~is_order))
    for swap, rotation, members in rest.candidates():
        swaps = _conjugates(swap, rotation, len(members) - 1)
        if _respects(links, swaps) and rest.are_kept_by(swap, rotation):
            return _with_lex_leader(formula, swaps, links)
    return None


def _given_order(formula: Formula) -> Mask:
    """The implications between variables of unit soft clauses, if they are few."""
    hard, is_objective = formula.hard, np.zeros(2 * formula.variable_count + 1, np.bool_)
    units = formula.soft.of_length(1)
    is_objective[units] = is_objective[-units] = True
    is_order = (hard.lengths == 2) & (hard.count(is_objective[hard.literals]) == 2)
    is_order &= hard.count(hard.literals > 0) == 1
    chosen: Mask = is_order & (is_order.sum() < len(units))
    return chosen


def _weighted(formula: Formula, hard: Clauses) -> WeightedClauses:
    clauses = Clauses.join([hard, formula.soft])
    weights = np.concatenate([np.zeros(len(hard), np.uint64), formula.weights])
    counts = np.concatenate([hard.lengths > 0, (formula.soft.lengths > 0) & (formula.weights > 0)])
    return WeightedClauses(clauses.select(counts), weights[counts], formula.variable_count)


def _conjugates(swap: Permutation, rotation: Permutation, count: int) -> list[Permutation]:
    """The swap of each member with the next. Products of symmetries are symmetries."""
    swaps, inverse = [swap], np.argsort(rotation)
    for _ in range(count - 1):
        swaps.append(rotation[swaps[-1][inverse]])
    return swaps


def _respects(links: Literals, swaps: list[Permutation]) -> bool:
    """Whether each swaps at most two of the chain's variables, which the chain puts in order."""
    variables, known = np.unique(np.abs(links)), set(map(frozenset, links.tolist()))
    for swap in swaps:
        moved = variables[swap[variables] != variables].tolist()
        if moved and (
            swap[moved].tolist() != moved[::-1]
            or len(moved) != 2
            or frozenset((moved[0], -moved[1])) not in known
        ):
            return False
    return True


def _with_lex_leader(formula: Formula, swaps: list[Permutation], links: Literals) -> Reduction:
    size = formula.variable_count + 1
    priorities = np.bincount(np.abs(formula.hard.literals), minlength=size)
    # Rows may hold a clique of choices, whose values the order then fixes one by one.
    priorities[np.abs(formula.rows.terms.literals)] += len(formula.hard.literals)
    priorities[np.abs(links)] = 2 * len(formula.hard.literals) + 1
    order = np.argsort(-priorities, kind="stable")
    lex_leader = LexLeader(size - 1, swaps, [_compared(order, swap) for swap in swaps])
    with_order = replace(
        formula,
        hard=Clauses.join([lex_leader.clauses(), formula.hard]),
        helper_count=formula.helper_count + lex_leader.helper_count,
    )
    return Reduction(with_order, lex_leader, {"symmetries": len(swaps)})


def _compared(order: Indices, swap: Permutation) -> Indices:
    """Once two swapped variables agree, there is no need to compare them the other way round."""
    places = np.argsort(order)
    is_second = (swap[swap[order]] == order) & (places[swap[order]] <= places[order])
    compared: Indices = order[~is_second][: tuning.LEX_LEADER_PLACES]
    return compared


STEP = Step(break_symmetry, _suits)
