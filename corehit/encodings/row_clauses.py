"""Linear rows as clauses, many at a time.

A row says that its false literals weigh no more than its *slack*. A short row becomes the sets of
literals that must not all be false. A long one is counted by a circuit, which is built once for
all rows of the same shape, or else by adders.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Indices, Literals, Mask, starts_of
from corehit.base.errors import TooLargeError
from corehit.base.formula import MAX_VARIABLE
from corehit.base.linear_rows import LinearRows
from corehit.encodings.adders import Adders
from corehit.encodings.clause_buffer import ClauseBuffer
from corehit.encodings.generalised_totalizer import Circuit, limit_weight

SUBSETS_AT_A_TIME = 1 << 18


def encode_rows(
    rows: LinearRows, chains: Iterable[Literals], variable_count: int, clauses: ClauseBuffer
) -> int:
    """Returns the number of variables with the helpers. A chain is an integer's bound literals."""
    lengths = rows.terms.lengths
    for length in np.unique(lengths[lengths <= tuning.SHORT_ROW_TERMS]).tolist():
        for block in _short_rows(rows.select(lengths == length), length):
            clauses.extend(block)
    long = rows.select(lengths > tuning.SHORT_ROW_TERMS)
    is_left = np.ones(len(long), np.bool_)
    for circuit, members, inputs in _circuits(long, chains, variable_count):
        helpers = (
            np.arange(len(members) * circuit.helper_count, dtype=np.int32) + variable_count + 1
        )
        table = np.hstack([inputs, helpers.reshape(len(members), circuit.helper_count)])
        clauses.add_copies(Clauses.from_lists(circuit.clauses), table)
        variable_count += len(helpers)
        is_left[members] = False
    if is_left.any():
        variable_count = Adders(long.select(is_left), variable_count, clauses).variable_count
    if variable_count > MAX_VARIABLE:
        raise TooLargeError(f"the encoding needs over {MAX_VARIABLE} variables.")
    return variable_count


def _short_rows(rows: LinearRows, length: int) -> Iterator[Clauses]:
    """A clause for each set that outweighs the slack, and would not without its lightest member."""
    order = np.argsort(-rows.coefficients.reshape(-1, length), axis=1, kind="stable")
    all_literals = np.take_along_axis(rows.terms.literals.reshape(-1, length), order, 1)
    all_weights = np.take_along_axis(rows.coefficients.reshape(-1, length), order, 1)
    slack = all_weights.sum(axis=1) - rows.least
    members = (np.arange(1 << length)[:, None] >> np.arange(length) & 1).astype(np.bool_)
    without_lightest = np.concatenate([[0], *(np.arange(1 << bit) for bit in range(length))])
    step = SUBSETS_AT_A_TIME >> length
    for first in range(0, len(rows), step):
        literals, weights = all_literals[first : first + step], all_weights[first : first + step]
        room = np.empty((1 << length, len(weights)), np.int64)
        room[0] = slack[first : first + step]
        for bit in range(length):
            np.subtract(room[: 1 << bit], weights[:, bit], out=room[1 << bit : 2 << bit])
        is_over = room < 0
        owners, subsets = np.nonzero((is_over & ~is_over[without_lightest]).T)
        yield Clauses(literals[owners][members[subsets]], starts_of(members.sum(axis=1)[subsets]))


def _circuits(
    rows: LinearRows, chains: Iterable[Literals], variable_count: int
) -> Iterator[tuple[Circuit, list[int], Literals]]:
    """Each circuit, with the rows that it serves and their inputs. The most used come first."""
    inputs, weights, follows = _arranged(rows, chains, variable_count)
    shapes = defaultdict(list)
    spans = pairwise(rows.terms.starts.tolist())
    for row, ((start, end), least) in enumerate(zip(spans, rows.least.tolist(), strict=True)):
        check_cancelled()
        shapes[weights[start:end].tobytes(), follows[start:end].tobytes(), least].append(row)
    allowance = tuning.CIRCUITS_MAX_CLAUSES
    for (_, marks, least), members in sorted(shapes.items(), key=lambda item: -len(item[1])):
        places = np.add.outer(rows.terms.starts[members], np.arange(len(marks)))
        light = [weight for weight in weights[places[0]].tolist() if weight < least]
        if circuit := limit_weight(light, follows[places[0]].tolist(), sum(light) - least):
            yield circuit, members, inputs[places]
        allowance -= (
            len(circuit.clauses) if circuit else tuning.TOTALIZER_CLAUSES_PER_INPUT * len(marks)
        )
        if allowance < 0:
            return


def _arranged(
    rows: LinearRows, chains: Iterable[Literals], variable_count: int
) -> tuple[Literals, Indices, Mask]:
    """The negated literals, their weights, and which of them imply the one before.

    Each row is sorted by weight, but with each integer's bound literals together, and with those
    that satisfy the row alone at the end.
    """
    integer_of = np.zeros(variable_count + 1, np.int32)
    places = np.arange(variable_count + 1, dtype=np.int32)
    for number, chain in enumerate(chains, 1):
        integer_of[chain], places[chain] = number, np.sort(chain)
    inputs, owners = -rows.terms.literals, rows.terms.owners
    is_heavy = rows.coefficients >= rows.least[owners]
    runs = np.where(is_heavy, 0, np.sign(inputs) * integer_of[np.abs(inputs)])
    check_cancelled()
    in_chain = np.sign(inputs) * places[np.abs(inputs)]
    order = np.lexsort((in_chain, np.where(runs, 0, rows.coefficients), runs, is_heavy, owners))
    check_cancelled()
    runs = runs[order]
    follows = (runs != 0) & (np.diff(runs, prepend=0) == 0) & (np.diff(owners, prepend=-1) == 0)
    return inputs[order], rows.coefficients[order], follows
