"""The `constraints` of a large JSON model, whose clauses go into the statement as arrays.

Whatever is no plain clause, or is near a fault, is handed back as text. So the reader of single
items decides what it means, and words every error.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Indices, Mask
from corehit.base.errors import ModelError
from corehit.base.weights import ExactWeight, are_plain, as_weight
from corehit.formats import json_scanner
from corehit.formats.json_members import parse_decimal
from corehit.formats.json_scanner import NONE, OTHER, SOFT, Batch, Bytes
from corehit.modelling.builder import as_rank
from corehit.modelling.statement import Statement

LOAD_FROM = 1 << 18
"""Bytes of text from which loading the scanner costs less than reading each item by itself."""

COMPILE_FROM = 1 << 23
"""The same if it has yet to be compiled, which takes some seconds."""

BATCH_BYTES = 1 << 18
"""Fewer answer a cancel sooner and find a fault sooner, more save calls."""

_MEMBER = re.compile(rb'\s*+[{,]\s*+"(\w++)"\s*+:\s*+')


class _Items(NamedTuple):
    """What one scan took, as in `Batch`."""

    kinds: Bytes
    starts: Indices
    literal_starts: Indices
    is_negated: Mask
    tokens: list[bytes]
    """Three JSON lists."""

    @classmethod
    def of(cls, batch: Batch, count: int) -> Self:
        rows = (row[:size][:-1] for row, size in zip(batch.tokens, batch.sizes, strict=True))
        return cls(
            batch.kinds[:count].copy(),
            batch.starts[: count + 1].copy(),
            batch.literal_starts[: count + 1].copy(),
            batch.is_negated[: batch.literal_starts[count]].copy(),
            [b"[%b]" % row.tobytes() for row in rows],
        )


class _Decoded(NamedTuple):
    clauses: Clauses
    """One for each item."""
    labels: list[str]
    weights: list[ExactWeight]
    ranks: list[int]


@dataclass(frozen=True)
class ScannedConstraints:
    text: bytes
    batches: list[_Items]

    @classmethod
    def of(cls, text: bytes) -> Self | None:
        """None if the text is short, has no list of constraints, or is not well formed."""
        is_worth_it = len(text) >= LOAD_FROM and json_scanner.scan.is_ready
        if not (is_worth_it or len(text) >= COMPILE_FROM):
            return None
        data, position = np.frombuffer(text, np.uint8), 0
        while position != NONE and (member := _MEMBER.match(text, position)):
            if member[1] == b"constraints" and text.startswith(b"[", member.end()):
                batches = _scanned(data, member.end() + 1)
                return cls(text, batches) if batches else None
            position = json_scanner.skip_value.compiled(data, member.end())
        return None

    def without_items(self) -> bytes:
        """The text with an empty list in place of this."""
        first, last = self.batches[0], self.batches[-1]
        return self.text[: first.starts[0]] + self.text[last.starts[-1] - 1 :]

    def add_clauses(self, statement: Statement) -> Iterator[tuple[int, bytes]]:
        """In between, it yields the other items for the caller to add: an index, and their text."""
        numbers = dict(zip(statement.boolean_names, statement.boolean_numbers, strict=True))
        rules, base = statement.rules, 0
        for items in self.batches:
            check_cancelled()
            decoded, taken, soft_taken = _decoded(items, numbers), 0, 0
            is_other = (items.kinds == OTHER) | (decoded is None)
            changes = np.flatnonzero(is_other[1:] != is_other[:-1]) + 1
            for first, end in pairwise([0, *changes.tolist(), len(is_other)]):
                if decoded is None or is_other[first]:
                    yield base + first, self.text[items.starts[first] : items.starts[end] - 1]
                    continue
                soft = (np.flatnonzero(items.kinds[first:end] == SOFT) + len(rules)).tolist()
                costs = slice(soft_taken, soft_taken := soft_taken + len(soft))
                rules.add_clauses(
                    decoded.clauses.between(first, end),
                    decoded.labels[taken : (taken := taken + end - first)],
                    dict(zip(soft, decoded.weights[costs], strict=True)),
                    dict(zip(soft, decoded.ranks[costs], strict=True)),
                )
            base += len(is_other)


def _scanned(text: Bytes, position: int) -> list[_Items]:
    batch, batches, has_ended = Batch.for_text(BATCH_BYTES), [], False
    while not has_ended:
        check_cancelled()
        count, has_ended = json_scanner.scan.compiled(text, position, batch)
        if count == NONE:
            return []
        batches.append(_Items.of(batch, count))
        position = int(batch.starts[count])
    return batches


def _decoded(items: _Items, numbers: dict[str, int]) -> _Decoded | None:
    """None if anything is amiss, such as a name that is no Boolean's."""
    try:
        names, labels, costs = (json.loads(row, parse_float=parse_decimal) for row in items.tokens)
        literals = np.fromiter(map(numbers.__getitem__, names), np.int32, len(names))
        weights, ranks = costs[::2], costs[1::2]
        if not are_plain(weights):
            weights = [*map(as_weight, weights)]
        if not (are_plain(ranks) and min(ranks)):
            ranks = [*map(as_rank, ranks)]
    except (ValueError, ArithmeticError, RecursionError, KeyError, ModelError):
        return None
    clauses = Clauses(np.where(items.is_negated, -literals, literals), items.literal_starts)
    return _Decoded(clauses, labels, weights, ranks)
