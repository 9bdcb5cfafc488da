"""Unit propagation over the live constraints: in the kernel if they fit, and otherwise in Python.

A literal that was once implied without assumptions stays true, even if its reason is deleted. It
then counts as a unit clause of the database.
"""

from collections.abc import Collection
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from corehit.checker.constraints import Clause, Constraint, Inequality, Names, conflicts
from corehit.checker.propagation import CONFLICT, propagate
from corehit.checker.state import HEADER, IS_LIVE, LARGEST_SUM, new_state

INTERPRETED_WORK = 10_000
"""So many steps of plain Python take about as long as loading machine code."""

LEAST_ROOM = 1 << 12


class Propagator:
    def __init__(self, names: Names) -> None:
        self._names = names
        self._state = new_state(0, 0, 0)
        self._term_count = 1
        self._root: set[int] = set()
        """A copy of the kernel's, as of the last run that met no conflict."""
        # Each of these is by id. A constraint is new until the next propagation stores it.
        self._new_clauses: dict[int, Clause] = {}
        self._new_rows: dict[int, Inequality] = {}
        self._clauses: dict[int, int] = {}
        self._rows: dict[int, tuple[int, Inequality]] = {}
        self._too_large: dict[int, Inequality] = {}

    def add(self, identifier: int, constraint: Constraint) -> None:
        if not isinstance(constraint, Inequality):
            self._new_clauses[identifier] = constraint
        elif constraint.degree > (total := sum(constraint.terms.values())):
            self._new_clauses[identifier] = ()
        elif constraint.degree > 0:
            (self._new_rows if total <= LARGEST_SUM else self._too_large)[identifier] = constraint

    def delete(self, identifier: int) -> None:
        if identifier in self._clauses:
            self._state.arena[self._clauses.pop(identifier) + IS_LIVE] = 0
        elif identifier in self._rows:
            self._state.rows[self._rows.pop(identifier)[0]].is_live = False
        else:
            for others in (self._new_clauses, self._new_rows, self._too_large):
                others.pop(identifier, None)

    def is_at_root(self, literal: int) -> bool:
        return literal < len(self._state.is_true) and bool(self._state.is_true[literal])

    def refutes(self, assumed: Collection[int], *extra: Inequality) -> bool:
        return self._beyond_root(assumed, *extra) is None

    def implied(self, assumed: Collection[int]) -> set[int] | None:
        """The literals that are true once those are assumed, or None for a conflict."""
        true = self._beyond_root(assumed)
        return None if true is None else true | self._root

    def _beyond_root(self, assumed: Collection[int], *extra: Inequality) -> set[int] | None:
        """The root can be most of the formula, so a step must not take time for all of it."""
        root = self._root
        while (trail := self._run(assumed)) is not None:
            root.update(trail[len(root) : self._state.status.trail_size].tolist())
            assumed = true = set(trail[len(root) :].tolist())
            if conflicts(chain(extra, reversed(self._too_large.values())), root, true):
                break
            if len(root) + len(true) == len(trail):
                return true
        return None

    def _run(self, assumed: Collection[int]) -> NDArray[np.uint32] | None:
        self._make_room()
        self._store_clauses()
        self._store_rows()
        state = self._state
        work = state.status.work + state.status.arena_size + self._term_count
        is_small = not propagate.is_loaded and work < INTERPRETED_WORK
        run = propagate.interpreted if is_small else propagate.compiled
        count = run(state, np.fromiter(assumed, np.uint32, len(assumed)))
        return None if count == CONFLICT else state.trail[:count]

    def _store_clauses(self) -> None:
        start, words = int(self._state.status.arena_size), list[int]()
        for identifier, clause in self._new_clauses.items():
            self._clauses[identifier] = start + len(words)
            words += (len(clause), 1, 0, *clause)
        self._state.arena[start : start + len(words)] = words
        self._state.status.arena_size = start + len(words)
        self._new_clauses.clear()

    def _store_rows(self) -> None:
        if not self._new_rows:
            return
        status, new = self._state.status, self._new_rows.values()
        sizes = np.array([len(each.terms) for each in new])
        literals = np.fromiter(chain.from_iterable(each.terms for each in new), np.uint32)
        weights = np.fromiter(chain.from_iterable(each.terms.values() for each in new), np.int64)
        order = np.lexsort((-weights, np.arange(len(new)).repeat(sizes)))
        terms = self._state.terms[self._term_count : self._term_count + len(order)]
        terms["literal"][:], terms["coefficient"][:] = literals[order], weights[order]
        rows = self._state.rows[status.row_count : status.row_count + len(new)]
        rows["end"][:] = ends = self._term_count + sizes.cumsum()
        rows["start"][:], rows["is_live"][:] = ends - sizes, True
        rows["slack"][:] = [-each.degree for each in new]
        self._rows.update(zip(self._new_rows, enumerate(new, status.row_count), strict=True))
        status.row_count += len(new)
        self._term_count += len(order)
        self._new_rows.clear()

    def _make_room(self) -> None:
        """If an array is full, start again from the root and the live constraints."""
        old = self._state
        size = sum(map(len, self._new_clauses.values())) + HEADER * len(self._new_clauses)
        if (
            old.status.arena_size + size <= len(old.arena)
            and self._term_count + self._new_terms() <= len(old.terms)
            and len(self._names) <= len(old.is_true)
        ):
            return
        self._new_rows |= {identifier: row for identifier, (_, row) in self._rows.items()}
        self._rows, self._term_count = {}, 1
        places = np.fromiter(self._clauses.values(), np.int64)
        sizes = old.arena[places].astype(np.int64) + HEADER
        moved, kept = sizes.cumsum() - sizes, int(sizes.sum())
        # Starting again takes time for all that is live, so every array gets room in proportion.
        needed = len(self._names), kept + size, self._new_terms()
        self._state = new = new_state(*(each + sum(needed) + LEAST_ROOM for each in needed))
        new.arena[:kept] = old.arena[np.arange(kept) + (places - moved).repeat(sizes)]
        self._clauses = dict(zip(self._clauses, moved.tolist(), strict=True))
        root = old.trail[: old.status.trail_size]
        new.is_true[root], new.trail[: len(root)], new.status.arena_size = True, root, kept
        new.status.trail_size = new.status.head = new.status.row_head = len(root)
        new.status.is_contradictory, new.status.work = old.status.is_contradictory, old.status.work

    def _new_terms(self) -> int:
        return sum(len(each.terms) for each in self._new_rows.values())
