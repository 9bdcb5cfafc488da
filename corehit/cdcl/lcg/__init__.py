"""Lazy clause generation (Ohrimenko, Stuckey and Codish, 2009): our CDCL, with propagators.

Integers are kept as bounds, and have only the literals that something has needed. A propagator may
set a literal and owe its reason, which follows from its constraint alone. So lemmas and cores hold
in every solution.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment, Clauses, Indices, Literals
from corehit.cdcl import Cdcl
from corehit.cdcl.lcg import search
from corehit.cdcl.lcg.state import ALWAYS, END, NEVER
from corehit.cdcl.lcg.tables import resized
from corehit.cdcl.lcg.translation import Translation, codes
from corehit.cdcl.loading import add_clauses, attach_given
from corehit.cdcl.scopes import close_scope, open_scope
from corehit.cdcl.search import UNKNOWN
from corehit.cdcl.state import FALSE, TRUE, Numbers, coded, decoded
from corehit.jit.kernels import Kernel

KERNELS: tuple[Kernel[..., Any], ...] = (add_clauses, attach_given, open_scope, close_scope)
KERNELS += (search.wake_all, search.restrict, search.make_literal, search.solve)

_NO_CLAUSES = Clauses.from_lists([])


class Lcg(Cdcl):
    def __init__(
        self,
        translation: Translation,
        *parts: Clauses,
        raised: Iterable[int] = (),
        interpreted_work: int = 0,
    ) -> None:
        """Integers are tried low first, but for those in `raised`. A kernel that is not compiled
        runs as plain Python, until that has done so much work."""
        self._interpreted_work = interpreted_work
        self.theory, clauses, starts = translation.finish()
        self._order_integers(starts, raised)
        count = translation.variable_count
        super().__init__(count + self._spare_count, *parts, clauses)
        self.state.values[[ALWAYS, NEVER]] = TRUE, FALSE
        self._fit_tables(len(self.theory.views))
        activities = np.linspace(2, 1, count + 1) * 1e-9
        activities[translation.followers] = 0
        activities[np.flatnonzero(self.theory.literals["operand"][: 2 * count + 2 : 2])] = 0
        self.activate(activities)
        self.theory.status.is_reactive = True
        self._run(search.wake_all, self.theory)

    @property
    def variable_count(self) -> int:
        return int(self.theory.status.variable_count)

    def reserve(self, variable_count: int) -> None:
        """Take the spare variables up to that one, for the caller's own clauses."""
        first = self.variable_count + 1
        if variable_count >= len(self.state.variables):
            self.extend(variable_count + self._spare_count, _NO_CLAUSES)
        self.state.values[2 * first : 2 * variable_count + 2] = 0
        self.state.status.next_inactive = min(self.state.status.next_inactive, first)
        self.theory.status.variable_count = max(first - 1, variable_count)

    def extend(self, variable_count: int, clauses: Clauses) -> None:
        super().extend(variable_count, clauses)
        self._fit_tables(0)

    @property
    def model(self) -> Assignment:
        model = super().model
        model[0] = False
        return model

    @property
    def integers(self) -> Indices:
        """Their lower bounds: after a solution, their values."""
        return self.theory.views["bound"][2::2].copy()

    @property
    def trail(self) -> Literals:
        return decoded(self.state.trail[: self.state.status.trail_size])

    @property
    def root_size(self) -> int:
        """So many literals on the trail need no decision."""
        state = self.state
        return int(state.levels[1].start if state.status.level else state.status.trail_size)

    def restrict(self, operands: Any, bounds: Any) -> None:
        """From now on, each is at least its bound."""
        self._paused = None
        self._run(search.restrict, self.theory, codes(operands), np.array(bounds, np.int64))

    def propagate(self, assumptions: list[int]) -> bool:
        """False if they cannot all hold. Otherwise the trail has what they imply."""
        self.theory.status.only_propagates, self._paused = True, None
        outcome = self.solve(assumptions, 1 << 60)
        self.theory.status.only_propagates = False
        return bool(outcome)

    def literal_for(self, operand: int, value: int) -> int:
        """At the root, of a value above the lower bound and within the upper: it reaches that."""
        self._make_room()
        literal = self._run(search.make_literal, self.theory, int(codes(operand)), value)
        return int(decoded(np.array([literal], np.uint32))[0])

    def prefer_solution(self, assignment: Assignment, integers: Indices, is_fixed: bool) -> None:
        """Its values as phases, also of the Booleans that order tasks and bound integers."""
        self.restrict([], [])
        theory, is_negative = self.theory, self.state.variables["is_negative"]
        values = np.zeros(len(theory.views), np.int64)
        values[2 : 2 * len(integers) + 2] = np.column_stack([integers, -integers]).ravel()
        edges, literals = theory.edges, theory.literals[::2]
        is_known = np.maximum(edges["head"], edges["tail"]) < 2 * len(integers) + 2
        holds = values[edges["head"]] >= values[edges["tail"]] + edges["length"]
        for chosen, sign in ((holds, 0), (~holds, 1)):
            conditions = edges["condition"][chosen & is_known] ^ sign
            is_negative[conditions // 2] = conditions & 1
        bounded = np.flatnonzero(literals["operand"])
        is_negative[bounded] = values[literals["operand"][bounded]] < literals["value"][bounded]
        is_negative[: len(assignment)] = ~assignment
        self.state.status.saves_phases = not is_fixed
        theory.status.dive_conflicts = 0

    @contextmanager
    def scope(self) -> Iterator[None]:
        """All that is added, fixed or learned inside is forgotten at its end."""
        if not self.propagate([]):
            yield
            return
        self._run(open_scope, coded(np.zeros(0, np.int32)))
        theory, status = self.theory, self.theory.status
        saved = [_bytes(table).copy() for table in (theory.views, theory.literals)]
        slacks = theory.propagators["slack"].copy()
        count, seen_size = self.variable_count, status.seen_size
        yield
        self.restrict([], [])
        self._run(close_scope)
        theory = self.theory
        for table, old in zip((theory.views, theory.literals), saved, strict=True):
            _bytes(table)[: len(old)], _bytes(table)[len(old) :] = old, 0
        theory.propagators["slack"][:], theory.queues["head"][:], theory.links[:] = slacks, END, 0
        self.state.values[2 * count + 2 :] = TRUE
        status.variable_count, status.seen_size, status.event_count = count, seen_size, 1
        status.conflict = status.first_open = 0
        self.state.status.is_unsatisfiable = status.needs_room = False

    def _run(self, kernel: Kernel[..., Any], *arguments: Any) -> Any:
        if self._is_interpreted(kernel):
            return kernel.interpreted(self.state, *arguments)
        return kernel.compiled(self.state, *arguments)

    def _is_interpreted(self, kernel: Kernel[..., Any]) -> bool:
        done = self.state.status.work + self.state.status.arena_size + len(self.state.variables)
        return bool(done < self._interpreted_work and not kernel.is_ready)

    def _search(self, assumptions: Numbers, work: int, is_new_call: bool) -> int:
        status = self.state.status
        limit = int(status.work) + work
        while True:
            self._make_room()
            step = limit - int(status.work)
            if self._is_interpreted(search.solve):
                step = min(step, tuning.LCG_INTERPRETED_STEP_WORK)
            outcome = int(self._run(search.solve, self.theory, assumptions, step, is_new_call))
            if outcome != UNKNOWN or status.work >= limit:
                return outcome
            is_new_call = False

    @property
    def _spare_count(self) -> int:
        """Enough to decide each integer once, and more as they are used up."""
        return len(self.theory.views) // 2 + tuning.LCG_SPARE_VARIABLES + self.variable_count // 8

    def _make_room(self) -> None:
        if self.variable_count + 2 > len(self.state.variables):
            self.extend(self.variable_count + self._spare_count, _NO_CLAUSES)
        if self.theory.status.needs_room:
            self.theory.status.needs_room = False
            self._fit_tables(len(self.theory.events))
            self._run(search.restrict, self.theory, codes([]), codes([]))
            self._run(search.wake_all, self.theory)

    def _fit_tables(self, more_events: int) -> None:
        theory, size = self.theory, len(self.state.variables)
        self.state.values[2 * self.variable_count + 2 :] = TRUE
        least = 2 * (2 * size + len(theory.views)) + tuning.LCG_SPARE_EVENTS
        events = max(least, len(theory.events)) + more_events
        self.theory = theory._replace(
            literals=resized(theory.literals, 2 * size),
            events=resized(theory.events, events),
            seen=resized(theory.seen, size),
            needed=np.zeros(events + 1, np.int64),
        )

    def _order_integers(self, starts: Indices, raised: Iterable[int]) -> None:
        views = self.theory.views
        integers = np.append(starts, np.setdiff1d(np.arange(1, len(views) // 2), starts))
        order = 2 * integers + np.isin(integers, list(raised))
        self.theory = self.theory._replace(order=order)
        self.theory.status.start_count = len(starts)
        self.theory.status.dive_conflicts = tuning.LCG_DIVE_CONFLICTS


def _bytes(table: Any) -> Any:
    """NumPy copies records field by field."""
    return table.view(np.uint8)
