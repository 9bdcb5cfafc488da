"""Our conflict-driven SAT solver, as kernels that a search can call without leaving machine code.

It is MiniSat's design (Eén and Sörensson, SAT 2003) with Glucose's restarts and tiers of lemmas.
PySAT's solvers are stronger at hard calls, but each call costs them Python lists, and they take
phases only as hints.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corehit.base import tuning
from corehit.base.clauses import Assignment, Clauses, Literals
from corehit.cdcl.loading import AS_LEMMAS, TO_KEEP, TO_LOAD, add_clauses, attach_given
from corehit.cdcl.search import SATISFIABLE, UNKNOWN, solve
from corehit.cdcl.state import HEADER, TRUE, Numbers, State, Watch, coded, decoded, new_state
from corehit.jit.kernels import Kernel

KERNELS = (add_clauses, attach_given, solve)


class Cdcl:
    def __init__(self, variable_count: int, *parts: Clauses) -> None:
        given_size = sum(map(_size, parts))
        self.state = new_state(variable_count, given_size)
        self._add_given(parts)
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

    def add(self, clauses: Clauses) -> None:
        """For good. They take the lemmas' room, until so many have come that it must grow."""
        self._room -= _size(clauses)
        if self._room < 0 or self._add(clauses, TO_KEEP) < len(clauses):
            self.extend(len(self.state.variables) - 1, clauses)

    def add_lemmas(self, clauses: Clauses) -> None:
        """They may be forgotten, or find no room."""
        self._add(clauses, AS_LEMMAS)

    def activate(self, activities: NDArray[np.float64]) -> None:
        """Before any search: begin with the variables in the order of these, if they are not 0."""
        state, count = self.state, int(np.count_nonzero(activities[1:]))
        order = np.argsort(-activities[1:], kind="stable")[:count] + 1
        state.variables["activity"][: len(activities)] = activities
        state.variables["heap_place"][order] = np.arange(count) + 1
        state.heap[1 : count + 1], state.status.heap_size = order, count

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
        outcome = self._search(codes, work, distinct != self._paused)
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

    def _run(self, kernel: Kernel[..., Any], *arguments: Any) -> Any:
        return kernel.compiled(self.state, *arguments)

    def _search(self, assumptions: Numbers, work: int, is_new_call: bool) -> int:
        return int(self._run(solve, assumptions, work, is_new_call))

    def _add(self, clauses: Clauses, purpose: int) -> int:
        self._paused = None
        return int(self._run(add_clauses, clauses.literals, clauses.starts, purpose))

    def _add_given(self, parts: Sequence[Clauses]) -> None:
        for clauses in parts:
            self._add(clauses, TO_LOAD)
        self._run(attach_given)
        status = self.state.status
        if not status.reductions:
            status.first_lemma = status.arena_size
        self._room = tuning.LEMMA_MIN_LITERALS // 4


def _size(clauses: Clauses) -> int:
    return len(clauses.literals) + HEADER * len(clauses)
