"""Our conflict-driven SAT solver, as kernels that a search can call without leaving machine code.

It is MiniSat's design (Eén and Sörensson, SAT 2003) with Glucose's restarts and tiers of lemmas.
PySAT's solvers are stronger at hard calls, but each call costs them Python lists, and they take
phases only as hints.
"""

from collections.abc import Sequence

import numpy as np

from corehit.base.clauses import Assignment, Clauses, Literals
from corehit.cdcl.loading import add_clauses, attach_given
from corehit.cdcl.search import SATISFIABLE, UNKNOWN, solve
from corehit.cdcl.state import HEADER, TRUE, State, Watch, coded, decoded, new_state

KERNELS = (add_clauses, attach_given, solve)


class Cdcl:
    def __init__(self, variable_count: int, *parts: Clauses) -> None:
        given_size = sum(map(_size, parts))
        self.state = new_state(variable_count, given_size)
        self._add_given(parts)
        self.state.status.first_lemma = self.state.status.arena_size
        self._paused: list[int] | None = None
        """The assumptions of a call that ran out of work."""

    def extend(self, variable_count: int, clauses: Clauses) -> None:
        """Add variables up to that count, and clauses. It copies the state, so add many at once."""
        old = self.state
        old = old._replace(arena=old.arena[: old.status.arena_size], watches=Watch.table(0))
        new = new_state(variable_count, len(old.arena) + _size(clauses))
        self.state = State(old.status, *new[1:])
        for name in State._fields[1:]:
            getattr(new, name)[: len(getattr(old, name))] = getattr(old, name)
        self._add_given([clauses])
        self._paused = None

    def add_lemmas(self, clauses: Clauses) -> None:
        """They may be forgotten."""
        add_clauses.compiled(self.state, clauses.literals, clauses.starts, False)

    def prefer(self, literals: Literals, is_fixed: bool = False) -> None:
        """Decide their variables that way: at first, or always."""
        self._paused = None
        self.solve([], 0)  # It undoes the last call, whose phases would replace these.
        self.state.variables["is_negative"][np.abs(literals)] = literals < 0
        self.state.status.saves_phases = not is_fixed

    def solve(self, assumptions: Sequence[int], work: int) -> bool | None:
        """None if the work ran out. The same call again then goes on from there."""
        distinct = list(dict.fromkeys(assumptions))
        codes = coded(np.array(distinct, np.int32))
        outcome = solve.compiled(self.state, codes, work, distinct != self._paused)
        self._paused = distinct if outcome == UNKNOWN else None
        return None if outcome == UNKNOWN else outcome == SATISFIABLE

    @property
    def model(self) -> Assignment:
        model: Assignment = self.state.values[::2] == TRUE
        return model

    @property
    def core(self) -> Literals:
        """Assumptions that cannot all hold."""
        return decoded(self.state.lemma[: self.state.status.lemma_size])

    def _add_given(self, parts: Sequence[Clauses]) -> None:
        for clauses in parts:
            add_clauses.compiled(self.state, clauses.literals, clauses.starts, True)
        attach_given.compiled(self.state)


def _size(clauses: Clauses) -> int:
    return len(clauses.literals) + HEADER * len(clauses)
