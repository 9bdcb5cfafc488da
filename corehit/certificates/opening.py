"""How a proof starts: the solution, and the link between the file's objective and the problem's.

VeriPB gives the soft clause at place i of the file a variable `_bi`, unless it is one literal long.
Mostly its opposite is our blocking variable. Where normalisation has merged or dropped a clause,
`@link` says that the file's objective is at least what ours stands for.
"""

from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import BLOCK, Clauses, Indices, Mask, truth_table
from corehit.base.formula import Formula
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Solution
from corehit.ledger.proof_log import BEST, ZERO, Names, definition, opposite, plain_sum

PROOF_START = b"pseudo-Boolean proof version "
CLAUSE_FORM_START = b"c The clause form of a certificate.\n"
NO_SOLUTION = b"rup >= 0"

Item = TypeVar("Item")


class Opening:
    def __init__(self, ledger: Ledger, clause_form: Iterable[bytes] | None) -> None:
        """The problem must have the formula's own variables. With a clause form, the proof is for
        that text, which has the hard clauses first and no weight of 0."""
        formula, problem = ledger.formula, ledger.problem
        self.clause_form = None if clause_form is None else [*_cancellably(clause_form)]
        places = formula.soft_places
        if clause_form is not None or places is None:
            is_written = formula.weights > 0
            places = np.where(is_written, formula.hard_count + np.cumsum(is_written) - 1, -1)
        has_variable = (formula.soft.lengths != 1) & (places >= 0)
        self._soft, self._places = formula.soft.select(has_variable), places[has_variable] + 1
        weights, (tidy, tautologies) = formula.weights[has_variable], self._soft.tidy()
        is_long = (tidy.lengths > 1) & ~tautologies & (weights > 0)
        owners = _owners(tidy.select(is_long), problem.soft)
        is_alone = np.bincount(owners, minlength=len(problem.soft)) == 1
        blocking = np.zeros(len(problem.soft), np.int64)
        blocking[owners] = self._places[is_long]
        booleans = _numbers(formula)
        self.names = names = Names(problem, np.concatenate([[0], booleans, blocking * is_alone]))

        steps, link = [f"{ZERO} rup >= 0 ;\n"], [ZERO]
        for variable, clause in zip(
            problem.blocking[~is_alone].tolist(), problem.soft.select(~is_alone), strict=True
        ):
            true = [names[literal] for literal in clause]
            sums = plain_sum(map(opposite, true)), plain_sum(true)
            steps.append(definition(names[variable], *sums, len(clause), len(clause)))
        violated = np.zeros(len(tidy), np.int64)
        violated[is_long] = problem.blocking[owners]
        violated[tidy.lengths == 1] = -tidy.of_length(1)[:, 0]
        is_odd = weights > 0
        is_odd[is_long] = ~is_alone[owners]
        odd = (each[is_odd].tolist() for each in (self._places, weights, violated, tautologies))
        for place, weight, literal, is_tautology in _cancellably(zip(*odd, strict=True)):
            if not is_tautology:
                held = f" 1 {names[-literal]}" if literal else ""
                steps.append(f"@s{place} rup 1 ~_b{place}{held} >= 1 ;\n")
            link.append(f"{'~_b' if is_tautology else '@s'}{place} {weight} * +")
        steps.append(f"@link pol {' '.join(link)} ;\n")
        steps.append(f"{BEST} pol @solution @link + {ledger.original.unit} d ;\n")
        self.link = "".join(steps).encode()
        count = formula.hard_count + len(self._soft)
        self.header = PROOF_START + f"3.0\nf {count} ;\n@solution ".encode()
        self._boolean_count = problem.boolean_count
        self._literals = b"".join([*_negated("x", booleans), *_negated("_b", self._places)])

    def solution(self, solution: Solution | None) -> bytes:
        """The rest of the header's last line. It is as long for any solution as for none."""
        text = np.frombuffer(b"soli" + self._literals, np.uint8).copy()
        if solution is None:
            return NO_SOLUTION.ljust(len(text)) + b" ;\n"
        model = solution.assignment[: self._boolean_count + 1]
        values: Mask = np.concatenate([model[1:], self._soft.satisfied(truth_table(model))])
        text[np.flatnonzero(text == ord("~"))[values]] = ord(" ")
        return text.tobytes().ljust(len(NO_SOLUTION)) + b" ;\n"


def _numbers(formula: Formula) -> Indices:
    helpers = np.arange(formula.helper_count) + formula.highest_variable + 1
    return np.concatenate([formula.names, helpers])


def _owners(clauses: Clauses, distinct: Clauses) -> Indices:
    """The place of each among the distinct ones, which are in the order of their first copies."""
    if len(clauses) == len(distinct):
        return np.arange(len(clauses))
    places = {tuple(clause): place for place, clause in enumerate(_cancellably(distinct))}
    return np.array([places[tuple(clause)] for clause in _cancellably(clauses)], np.int64)


def _negated(prefix: str, numbers: Indices) -> Iterator[bytes]:
    for first in range(0, len(numbers), BLOCK):
        check_cancelled()
        block = numbers[first : first + BLOCK].tolist()
        yield "".join([f" ~{prefix}{number}" for number in block]).encode()


def _cancellably(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        check_cancelled()
        yield item
