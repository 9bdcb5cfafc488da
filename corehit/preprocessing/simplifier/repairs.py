"""The log that takes models between the formula and the simpler one.

Each entry is a clause with a witness: if the clause is false, the witness's literals are made true
(Järvisalo, Heule and Biere, IJCAR 2012). Removed clauses are repaired from last to first, to
restore a model. What dominance assumed is repaired from first to last, to go forward.
"""

from dataclasses import dataclass

import numpy as np

from corehit.base.clauses import Assignment, Indices, Literals, Mask
from corehit.jit.kernels import Kernel
from corehit.jit.records import Table
from corehit.jit.subroutines import inline, subroutine
from corehit.preprocessing.renumbering import Renumbering
from corehit.preprocessing.simplifier.database import span_of
from corehit.preprocessing.simplifier.state import Repair, State


@inline
def log_literal(state: State, literal: int) -> None:
    """Add to the next entry's clause."""
    state.log[state.status.log_end] = literal
    state.status.log_end += 1


@inline
def log_witness(state: State, literal: int, is_forward: bool) -> None:
    """End the entry's clause, and start its witness."""
    status = state.status
    repair = state.repairs[status.repair_count]
    repair.start = state.repairs[status.repair_count - 1].end if status.repair_count else 0
    repair.middle, repair.is_forward = status.log_end, is_forward
    status.repair_count += 1
    extend_witness(state, literal)


@inline
def extend_witness(state: State, literal: int) -> None:
    log_literal(state, literal)
    state.repairs[state.status.repair_count - 1].end = state.status.log_end


@subroutine
def log_clause(state: State, clause: int) -> None:
    for literal in state.pool[span_of(state, clause)]:
        state.log[state.status.log_end] = literal
        state.status.log_end += 1


@Kernel
def replay(repairs: Table[Repair], log: Literals, values: Mask) -> None:
    for number in range(len(repairs)):
        repair, holds = repairs[number], False
        for literal in log[repair.start : repair.middle]:
            holds |= values[literal >> 1] != literal & 1
        if not holds:
            for literal in log[repair.middle : repair.end]:
                values[literal >> 1] = literal & 1 == 0


@dataclass(frozen=True, eq=False)
class RepairMap:
    variables: Renumbering
    log: Literals
    backward_repairs: Table[Repair]
    forward_repairs: Table[Repair]

    @classmethod
    def of(cls, state: State, variables: Renumbering) -> "RepairMap":
        repairs = np.asarray(state.repairs[: state.status.repair_count])
        backward = repairs[~repairs["is_forward"]][::-1].copy()
        log = state.log[: state.status.log_end].copy()
        return cls(variables, log, backward, repairs[repairs["is_forward"]])

    def restore(self, assignment: Assignment) -> Assignment:
        replay.compiled(
            self.backward_repairs, self.log, model := self.variables.restore(assignment)
        )
        return model

    def forward(self, model: Assignment) -> Assignment:
        replay.compiled(self.forward_repairs, self.log, model := model.copy())
        return self.variables.forward(model)

    def project(self, literals: Indices) -> Indices:
        return self.variables.project(literals)
