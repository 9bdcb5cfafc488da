"""The rows of a linear program, as constraints of the proof.

A row is known by a hash of its numbers, wherever it has waited meanwhile. Clauses and cliques
follow by RUP, and are written only once something cites them. All others are derived as they are
made.
"""

from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Indices, Mask, totals
from corehit.ledger.messages import Output
from corehit.ledger.proof_log import ProofLog, Sum
from corehit.oracles.rows import NO_INDICES, Rows
from corehit.reasoning.proofs.reformulation import one_more
from corehit.reasoning.proofs.tree import TreeProof

Literals = list[tuple[int, int]]
"""Positive coefficients, each with its term."""


class RowProof:
    def __init__(self, log: ProofLog, terms: list[int]) -> None:
        """`terms` is what each column means, and grows with the program."""
        self.log, self.terms = log, terms
        self.tree = TreeProof(log)
        self._labels: dict[int, str] = {}
        self._units: dict[int, str] = {}
        self._ties: dict[tuple[int, ...], str] = {}
        self._random, self._factors = np.random.default_rng(0), NO_INDICES
        self._hashed: tuple[Rows, Indices] = Rows.join([]), NO_INDICES

    def labels(self, rows: Rows, places: Indices) -> list[str]:
        keys = self.keys(rows)[places].tolist()
        for key, place in zip(keys, places.tolist(), strict=True):
            if key not in self._labels:
                self._labels[key] = self._by_propagation(*self.literals(rows, place))
        return [*map(self._labels.__getitem__, keys)]

    def sum(self, rows: Rows, multipliers: NDArray[np.generic]) -> Sum:
        used = np.flatnonzero(multipliers)
        pairs = zip(self.labels(rows, used), multipliers[used].tolist(), strict=True)
        return [f"{label} {multiplier} * +" for label, multiplier in pairs]

    def literals(self, rows: Rows, place: int) -> tuple[Literals, int]:
        """A row over literals, and the least that they add up to."""
        entries, terms = rows.entries(place), self.terms
        literals = [(c, terms[at]) if c > 0 else (-c, -terms[at]) for at, c in entries if c]
        return literals, int(rows.least[place]) - sum([c for _, c in entries if c < 0])

    def underived(self, rows: Rows, chosen: Mask) -> Indices:
        """The places of those of the chosen rows that have no label yet, each row once."""
        pairs = zip(self.keys(rows)[chosen].tolist(), np.flatnonzero(chosen).tolist(), strict=True)
        places = [place for key, place in dict(pairs).items() if key not in self._labels]
        return np.array(places, np.int64)

    def derived(self, rows: Rows, places: Indices, steps: list[str]) -> None:
        """Those rows are what these steps of `pol` give."""
        for key, step in zip(self.keys(rows)[places].tolist(), steps, strict=True):
            self._labels[key] = self.log.step(f"pol {step}")

    def tie(self, rows: Rows, ties: list[tuple[dict[int, int], int]]) -> None:
        """The last of the rows tie counters to their inputs. Those of two terms are clauses."""
        for key, (terms, _) in zip(self.keys(rows)[::-1].tolist(), ties[::-1], strict=False):
            if len(terms) > 2:
                self._labels[key] = self._tie(tuple(t for t, step in terms.items() if step < 0))

    def unfixing(self, rows: Rows, place: int, lower: Indices, upper: Indices) -> str:
        """What to add to that row, to be rid of the columns that these bounds fix."""
        steps = []
        for column, size in rows.entries(place):
            if size and lower[column] == upper[column]:
                other = -self.terms[column] if size > 0 else self.terms[column]
                is_true = bool(lower[column]) == (size > 0)
                operand = self.log.names[other] if is_true else self._unit(other)
                steps.append(f" {operand} {abs(size)} * +")
        return "".join(steps)

    def restrict(self, rows: Rows, lower: Indices, upper: Indices) -> None:
        """Derive `rows.within(lower, upper)`, for bounds that the facts give."""
        rest = rows.without_fixed(lower, upper)
        least = rest.least - rest.extremes(lower, upper)[0]
        is_count = totals(np.abs(rest.coefficients), rest.starts) == rest.lengths
        is_plain = is_count & ((least == 1) | (least >= rest.lengths - 1))
        places = self.underived(rest, (least > 0) & ~is_plain)
        steps = [
            label + self.unfixing(rows, place, lower, upper)
            for label, place in zip(self.labels(rows, places), places.tolist(), strict=True)
        ]
        self.derived(rest, places, steps)

    def keys(self, rows: Rows) -> Indices:
        """Sums that wrap around, over a random number for each column and one for the constant."""
        if rows is not self._hashed[0]:
            more = self._random.integers(1 << 63, size=len(self.terms) + 1 - len(self._factors))
            self._factors = factors = np.append(self._factors, more)
            keys = totals(rows.coefficients * factors[1:].take(rows.columns), rows.starts)
            self._hashed = rows, keys + rows.least * factors[0]
        return self._hashed[1]

    def _by_propagation(self, literals: Literals, least: int) -> str:
        if 1 < least == len(literals) - 1:
            return self.log.clique([term for _, term in literals])
        terms = "".join([f" {size} {self.log.names[term]}" for size, term in literals])
        return self.log.step(f"rup{terms} >= {least}")

    def _unit(self, term: int) -> str:
        if term not in self._units:
            self._units[term] = self.log.clause([term])
        return self._units[term]

    def _tie(self, outputs: tuple[int, ...]) -> str:
        """Each true output accounts for the inputs between its count and the one below."""
        names, label, below = self.log.names, "", 0
        for lowest in accumulate((output,) for output in outputs):
            name, count = names[lowest[-1]], Output.of(lowest[-1]).at_least
            if lowest not in self._ties:
                steps = one_more(name, count) * (count - below)
                self._ties[lowest] = self.log.step(f"pol {label}{steps}") if label else f"@{name}a"
            label, below = self._ties[lowest], count
        return label
