"""Laying out edges and propagators as the kernels' tables, with who wakes whom."""

from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from corehit.base import tuning
from corehit.base.clauses import Indices, starts_of
from corehit.cdcl.lcg.state import (
    ALWAYS,
    CHEAP,
    END,
    INFINITY,
    ROW,
    Arc,
    Edge,
    Event,
    Item,
    Literal,
    Node,
    Propagator,
    Queue,
    Status,
    Task,
    Term,
    Theory,
    View,
    Wake,
)
from corehit.jit.records import Record, Table

Row = TypeVar("Row", bound=Record)


class Watched(Record):
    """A wake, with the literal or the view that causes it."""

    cause: int
    propagator: int
    amount: int


class Growing(Generic[Row]):
    """A table whose first row stands for none."""

    def __init__(self, kind: type[Row]) -> None:
        self._rows: Any = kind.table(16)
        self.size = 1

    def add(self, count: int, **columns: ArrayLike) -> int:
        """Returns the number of the first."""
        first, self.size = self.size, self.size + count
        if self.size > len(self._rows):
            self._rows = resized(self._rows, 2 * self.size)
        for name, values in columns.items():
            self._rows[name][first : self.size] = values
        return first

    @property
    def table(self) -> Table[Row]:
        return self._rows[: self.size]  # type: ignore[no-any-return]


class Tables:
    """Literals and views are coded here."""

    def __init__(self) -> None:
        self.edges, self.propagators = Growing(Edge), Growing(Propagator)
        self.terms, self.tasks = Growing(Term), Growing(Task)
        self.nodes, self.arcs = Growing(Node), Growing(Arc)
        self._literal_wakes, self._view_wakes = Growing(Watched), Growing(Watched)

    def add_differences(self, later: Any, earlier: Any, gaps: Any, conditions: Any) -> None:
        """Under its condition, each `later` is at least `earlier` plus the gap."""
        later, earlier, gaps, conditions = np.broadcast_arrays(later, earlier, gaps, conditions)
        for tail, head in ((earlier, later), (later ^ 1, earlier ^ 1)):
            self.edges.add(tail.size, tail=tail, head=head, length=gaps, condition=conditions)

    def add_rows(
        self, owners: Indices, limits: Any, conditions: Any = ALWAYS, **columns: Indices
    ) -> None:
        """Each term has its row's place in `owners`, a coefficient, and a literal or a view."""
        count, is_view = len(limits), columns["operand"] != 0
        order = np.lexsort((-columns["coefficient"], is_view, owners))
        first = self.terms.add(len(order), **{name: each[order] for name, each in columns.items()})
        starts = first + starts_of(np.bincount(owners, minlength=count))
        view_counts = np.bincount(owners[is_view], minlength=count)
        heaviest = np.where(view_counts, INFINITY, 0)
        np.maximum.at(heaviest, owners, columns["coefficient"])
        number = self.propagators.add(
            count,
            kind=ROW,
            queue=CHEAP,
            condition=conditions,
            first=starts[:-1],
            middle=starts[1:] - view_counts,
            end=starts[1:],
            limit=limits,
            slack=limits,
            heaviest=heaviest,
        )
        amounts = columns["coefficient"][~is_view]
        self._wake(number + owners[~is_view], columns["literal"][~is_view], (), amounts)
        self._wake(number + owners[is_view], (), columns["operand"][is_view])
        self._wake(number + np.arange(count), np.broadcast_to(conditions, count), ())

    def add_propagator(
        self, kind: int, queue: int, span: range, literals: Any, views: Any, **fields: int
    ) -> None:
        """It wakes when one of the literals comes true, or one of the views rises."""
        fields |= {"first": span.start, "end": span.stop, "heaviest": INFINITY}
        period = len(span) / tuning.LCG_SMALL_SPAN
        number = self.propagators.add(1, kind=kind, queue=queue, period=period, **fields)
        self._wake(number, literals, views)

    def add_terms(self, views: Any, literals: Any = 0) -> range:
        return range(self.terms.add(len(views), operand=views, literal=literals), self.terms.size)

    def finish(self, variable_count: int, domains: Indices, bound_literals: Indices) -> Theory:
        """`bound_literals` has rows of a literal, a positive view and a value."""
        views, literals = View.table(2 * len(domains)), Literal.table(2 * variable_count + 2)
        views["bound"][:] = (domains * [1, -1]).ravel()
        literals["seen_at"][ALWAYS] = 1
        _link_literals(views, literals, bound_literals)
        edges = _grouped(self.edges.table[1:], "tail", views, "edge")
        conditions = edges["condition"]
        self._wake(0, conditions, (), np.arange(len(conditions)))
        by_literal, by_view = self._literal_wakes.table, self._view_wakes.table
        by_literal = _grouped(by_literal[by_literal["cause"] != ALWAYS], "cause", literals, "wake")
        by_view = _grouped(by_view[1:], "cause", views, "wake", len(by_literal))
        wakes = Wake.table(len(by_literal) + len(by_view))
        for name in ("propagator", "amount"):
            wakes[name][:] = np.concatenate([by_literal[name], by_view[name]])
        queues, propagators = Queue.table(4), self.propagators.table
        queues["head"][:] = END
        spans = (propagators["end"] - propagators["first"])[propagators["kind"] != ROW]
        return Theory(
            status=Status.new(event_count=1, variable_count=variable_count),
            views=views,
            literals=literals,
            events=Event.table(0),
            edges=edges,
            propagators=propagators,
            terms=self.terms.table,
            tasks=self.tasks.table,
            nodes=self.nodes.table,
            arcs=self.arcs.table,
            wakes=wakes,
            queues=queues,
            items=Item.table(2 * int(spans.max()) + 2),
            links=np.zeros(len(views) + len(propagators), np.int64),
            order=np.zeros(0, np.int64),
            seen=np.zeros(0, np.int64),
            needed=np.zeros(0, np.int64),
        )

    def _wake(self, propagators: Any, literals: Any, views: Any, amounts: Any = 0) -> None:
        for wakes, causes in ((self._literal_wakes, literals), (self._view_wakes, views)):
            if len(causes):
                wakes.add(len(causes), cause=causes, propagator=propagators, amount=amounts)


def resized(table: Any, size: int) -> Any:
    """Longer, by rows of zeros."""
    longer = np.zeros(size, table.dtype)
    longer.view(np.uint8)[: table.nbytes] = table.view(np.uint8)
    return longer


def _grouped(table: Any, key: str, owners: Table[Any], name: str, offset: int = 0) -> Any:
    """Sorted by its owners, each of which is given its span."""
    starts = offset + starts_of(np.bincount(table[key], minlength=len(owners)))
    owners[f"first_{name}"][:], owners[f"end_{name}"][:] = starts[:-1], starts[1:]
    return table[np.argsort(table[key], kind="stable")]


def _link_literals(views: Table[View], literals: Table[Literal], given: Indices) -> None:
    codes, owners, values = given[np.lexsort((given[:, 2], given[:, 1]))].T
    for each in ((codes, owners, values), (codes[::-1] ^ 1, owners[::-1] ^ 1, 1 - values[::-1])):
        codes, owners, values = each
        is_first = np.diff(owners, prepend=0) != 0
        literals["operand"][codes], literals["value"][codes] = owners, values
        literals["stronger"][codes[:-1]] = np.where(is_first[1:], 0, codes[1:])
        views["first_literal"][owners[is_first]] = codes[is_first]
