"""The rows that tie the outputs of counters to their inputs (Katsirelos, SAT 2025)."""

from collections.abc import Container, Iterable, Iterator
from itertools import pairwise

import numpy as np

from corehit.ledger.messages import Counter, Fact, Output, is_literal

Row = tuple[dict[int, int], int]
"""A coefficient for each term, and the least that they add up to."""


class CounterRows:
    def __init__(self) -> None:
        self._inputs: dict[int, tuple[int, ...]] = {}
        self._counts: dict[int, set[int]] = {}

    def define(self, facts: Iterable[Fact]) -> None:
        self._inputs.update((fact.key, fact.inputs) for fact in facts if isinstance(fact, Counter))

    def introduce(self, terms: list[int], known: Container[int]) -> tuple[list[int], list[Row]]:
        """Those of the terms and of all their inputs that are new, and the rows for them."""
        grown: dict[int, None] = {}
        new: dict[int, None] = {}
        while terms:
            term = abs(terms.pop())
            if term in known or term in new:
                continue
            new[term] = None
            if not is_literal(term):
                counter, at_least = Output.of(term)
                self._counts.setdefault(counter, set()).add(at_least)
                grown[counter] = None
                terms += self._inputs[counter]
        return [*new], [row for counter in grown for row in self._rows(counter, new)]

    def _rows(self, counter: int, new: Container[int]) -> Iterator[Row]:
        counts = sorted(self._counts[counter])
        outputs = [Output(counter, count).term for count in counts]
        # Each true output accounts for the inputs between its count and the one below.
        steps = zip(outputs, np.diff([0, *counts]).tolist(), strict=True)
        yield dict.fromkeys(self._inputs[counter], 1) | {output: -step for output, step in steps}, 0
        for low, high in pairwise(outputs):
            if low in new or high in new:
                yield {low: 1, high: -1}, 0
