"""PySAT's solvers behind one interface, which hides where they differ.

CaDiCaL and Glucose run only in engines' processes, which can be killed. They hold the GIL and take
over SIGINT, and Glucose looks at its budget only at a restart. MiniSat does none of that, so it
makes every call in the caller's own process.
"""

from array import array
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any, Protocol

import numpy as np
import pysolvers
from pysat.solvers import Cadical195, Glucose3, Minisat22

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Assignment, Clauses, Indices, starts_of
from corehit.oracles.trace import Trace

NO_BUDGET = 1 << 62


class SatSolver:
    def __init__(
        self,
        name: str | None,
        variable_count: int,
        on_trace_failure: Callable[[OSError], None] | None = None,
    ) -> None:
        """Without a name it is Glucose, which is the quicker over many short calls. With the last
        argument it keeps a trace, which MiniSat cannot."""
        self._on_trace_failure = on_trace_failure
        self._trace: Trace | None = None
        self._name, self._variable_count = name, variable_count
        self._solver = self._new_solver()
        self.highest_variable = variable_count
        self.core: list[int] = []
        """After UNSAT: assumptions that conflict. Empty if the clauses alone do."""
        self._loaded: list[Clauses] = []
        self._added_literals, self._added_lengths = array("i"), array("i")
        self._own_work = 0
        """All but what the present solver counts itself."""

    def new_variable(self) -> int:
        self.highest_variable += 1
        return self.highest_variable

    def load(self, clauses: Clauses) -> None:
        """Add the formula itself."""
        self._loaded.append(clauses)
        self._own_work += tuning.SAT_CLAUSE_WORK * len(clauses)
        for block in clauses.blocks():
            check_cancelled()
            _feed(self._solver, block)
            self.take_trace()  # Loading only propagates, as a checker will too.

    def add_clause(self, clause: list[int]) -> None:
        self._added_literals.extend(clause)
        self._added_lengths.append(len(clause))
        self._own_work += tuning.SAT_CLAUSE_WORK
        self._solver.add_clause(clause)

    def restart(self, name: str | None) -> None:
        """Hand the clauses to a new solver. What the old one learned, and its phases, are lost."""
        clause_count = sum(map(len, self._loaded)) + len(self._added_lengths)
        self._name, self._own_work = name, self.work + tuning.SAT_CLAUSE_WORK * clause_count
        self.take_trace()
        self._trace = None
        self._solver = self._new_solver()
        _feed(self._solver, chain(*self._loaded))
        starts = starts_of(np.array(self._added_lengths, np.int32))
        _feed(self._solver, Clauses(np.array(self._added_literals, np.int32), starts))
        self.take_trace()

    def take_trace(self) -> bytes:
        """The clauses that it has learned and dropped since the last time."""
        return self._trace.take() if self._trace else b""

    def solve(self, assumptions: list[int], conflicts: int = NO_BUDGET) -> bool | None:
        """None if the budget of conflicts ran out, which proves nothing."""
        self._own_work += tuning.SAT_CALL_WORK + tuning.SAT_PROPAGATION_WORK * len(assumptions)
        if self._on_trace_failure and not self._trace:
            # Or Glucose would print all that the formula's units satisfy. This call learns nothing.
            self._solver.solve_limited([unused := self.new_variable(), -unused])
            self._start_trace(self._solver, pysolvers.glucose3_tracepr, self._solver.glucose)
        outcome: bool | None = None
        step = tuning.CANCELLABLE_CONFLICTS if self._name == "minisat" else conflicts
        while outcome is None and conflicts > 0:
            check_cancelled()
            self._solver.conf_budget(min(step, conflicts))
            outcome = self._solver.solve_limited(assumptions, self._name == "minisat")
            conflicts -= step
        if outcome is False:  # At once: CaDiCaL aborts if it is asked after a change.
            self.core = self._solver.get_core() or []
        return outcome

    def model(self, variable_count: int = 0) -> Assignment:
        """Of the first `variable_count` variables. Only right after `solve` gave True."""
        variable_count = variable_count or self._variable_count
        assignment = np.zeros(variable_count + 1, np.bool_)
        model = self._solver.get_model()  # It stops at the last variable that the solver has seen.
        self._own_work += len(model)
        count = min(len(model), variable_count)
        assignment[1 : count + 1] = np.fromiter(model, np.int32, count) > 0
        return assignment

    def integers(self) -> Indices:
        return np.zeros(0, np.int64)

    def weight_of_true(self, weights: dict[int, int]) -> int:
        """Of these literals in the model."""
        true = set(self._solver.get_model())
        return sum(weight for literal, weight in weights.items() if literal in true)

    @property
    def conflicts(self) -> int:
        return int(self._solver.accum_stats()["conflicts"])

    @property
    def work(self) -> int:
        """All so far, in the unit of `Ledger.work`."""
        counts = self._solver.accum_stats()
        searching = tuning.SAT_PROPAGATION_WORK * counts["propagations"]
        return self._own_work + int(searching + tuning.SAT_CONFLICT_WORK * counts["conflicts"])

    @property
    def is_cadical(self) -> bool:
        return self._name == "cadical"

    def propagate(self, assumptions: list[int]) -> list[int] | None:
        """Literals that unit propagation adds, or None if it meets a conflict."""
        if self._name == "minisat":  # The method would take over SIGINT.
            is_consistent, implied = pysolvers.minisat22_propagate(
                self._solver.minisat, assumptions, 0, 0
            )
        else:
            is_consistent, implied = self._solver.propagate(assumptions)
        self._own_work += tuning.SAT_CLAUSE_WORK + tuning.SAT_PROPAGATION_WORK * len(implied or ())
        return implied or [] if is_consistent else None

    def prefer(self, literals: list[int]) -> None:
        """A hint: try these values first."""
        self._own_work += tuning.SAT_PROPAGATION_WORK * len(literals)
        self._solver.set_phases(literals)

    def _new_solver(self) -> Any:
        if self._name == "minisat":
            return Minisat22()
        if self._name != "cadical":
            return Glucose3()
        solver = Cadical195()
        solver.configure({"ilb": 0})  # Or it keeps its last trail, whatever the phases.
        if self._on_trace_failure:
            # It would drop an eliminated variable's clauses, and take them back without a word.
            solver.configure({"binary": 0, "elim": 0})
            self._start_trace(solver, pysolvers.cadical195_tracepr, solver.cadical)
        return solver

    def _start_trace(self, solver: Any, start: Callable[..., object], native: object) -> None:
        assert self._on_trace_failure
        self._trace = Trace(self._on_trace_failure)
        solver.prfile = self._trace.file
        self._trace.attach(start(native, self._trace.file))


def _feed(solver: Any, clauses: Iterable[list[int]]) -> None:
    add = solver.add_clause
    for clause in clauses:
        add(clause)


class Growing(Protocol):
    """A solver that takes new variables and clauses."""

    @property
    def highest_variable(self) -> int: ...
    @highest_variable.setter
    def highest_variable(self, number: int) -> None: ...
    def add_clause(self, clause: list[int]) -> None: ...
    def new_variable(self) -> int: ...


class Totalizer:
    """A unary count of some literals, encoded only as far up as it is asked about (Martins, Joshi,
    Manquinho and Lynce, CP 2014).

    Its nodes are numbered: the inputs come first, and node n + i adds up nodes 2i and 2i + 1.
    """

    def __init__(self, solver: Growing, inputs: list[int]) -> None:
        self._solver, self.inputs = solver, inputs
        self.outputs = [[literal] for literal in inputs] + [[] for _ in inputs[1:]]
        """Of each node. The last is the root."""
        self._open: Iterable[int] = range(len(inputs) - 1)
        """The sums that may have more outputs than they have now."""

    def at_least(self, count: int) -> int:
        """A literal that is forced true when `count` of the inputs are."""
        if count > len(self.outputs[-1]):
            self._open = [place for place in self._open if self._grow(place, count)]
        return self.outputs[-1][count - 1]

    def _grow(self, place: int, highest: int) -> bool:
        """Its two parts have grown already. False if it can grow no more."""
        nodes, solver = self.outputs, self._solver
        left, right = nodes[2 * place], nodes[2 * place + 1]
        outputs, lefts, rights = nodes[len(self.inputs) + place], len(left), len(right)
        add, count = solver.add_clause, len(outputs)
        while count < highest and count < lefts + rights:
            outputs.append(output := solver.new_variable())
            if count < lefts:
                add([-left[count], output])
            if count < rights:
                add([-right[count], output])
            for one in range(count - rights if count > rights else 0, min(count, lefts)):
                add([-left[one], -right[count - one - 1], output])
            count += 1
        return count == highest
