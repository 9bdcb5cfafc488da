"""What a solve has learned and the store does not have yet.

The supervisor's thread only notes where the ledger stands. The reporter's thread does the encoding.
"""

import json
from dataclasses import dataclass

import numpy as np

from corehit.base.formula import Formula
from corehit.base.result import Bounds, Progress, Proof, Result
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Fact, LowerBound, Solution
from corehit.modelling.model_formula import ModelFormula
from corehit.solving.live import LiveSolver
from corehit_workers.store import solutions
from corehit_workers.store.records import Phase
from corehit_workers.store.slots import News, Slot

MOST_MOVES = 32
"""In one report. Local search can move a bound thousands of times a second."""

MOST_FACTS = 20_000
"""In one report, so that neither end is held up for long. The rest follow in order."""


@dataclass(frozen=True)
class _Snapshot:
    """One moment of the ledger. Its model is the one that its bounds and facts assume."""

    ledger: Ledger
    model: Solution | None
    floor: list[LowerBound]
    bounds: Bounds
    proof: Proof
    is_closed: bool
    move_count: int
    fact_count: int


class Outbox:
    def __init__(self) -> None:
        self.moves: list[Progress] = []
        self.stats: dict[str, float] = {}
        self.warnings: list[str] = []
        self.phase: Phase = "reading"
        self._facts: list[Fact] = []
        self._facts_seen = self._moves_sent = self._facts_sent = 0
        self._latest: _Snapshot | None = None
        self._packed: _Snapshot | None = None
        self._sent: _Snapshot | None = None
        self._facts_packed = 0
        self._is_store_full = False

    # For the supervisor's thread

    def note(self, ledger: Ledger) -> None:
        if not self._is_store_full:
            self._facts += ledger.facts_since(self._facts_seen)
        self._facts_seen = ledger.fact_count
        self.stats, self.warnings = dict(ledger.stats), ledger.formula.warnings
        self._latest = _Snapshot(
            ledger,
            ledger.incumbent,
            ledger.lower_bounds,
            ledger.bounds,
            ledger.proof,
            ledger.closed,
            len(self.moves),
            len(self._facts),
        )

    def pass_over(self, ledger: Ledger) -> None:
        """The facts since the last note came from the store, and need not go back."""
        self._facts_seen = ledger.fact_count

    # For the reporter's thread

    def pack(self, slot: Slot) -> News | None:
        now = self._latest
        if now is None:
            return None
        self._is_store_full |= not slot.takes_facts
        wants_facts = slot.takes_facts and (slot.job.request.reusable or not now.is_closed)
        end = min(now.fact_count, self._facts_sent + MOST_FACTS) if wants_facts else 0
        facts = self._facts[self._facts_sent : end]
        if not facts and self._sent and _state(now) == _state(self._sent):
            return None
        self._packed, self._facts_packed = now, self._facts_sent + len(facts)
        model, solution = _model_if_best(now, slot.stored)
        moves = self.moves[self._moves_sent : now.move_count]
        return News(
            bounds=now.bounds,
            proof=now.proof,
            is_infeasible=now.is_closed and not now.model,
            moves=_thinned(moves),
            model=model,
            solution=solution,
            floor=checkpoint.encode(now.ledger, now.floor),
            facts=checkpoint.encode(now.ledger, facts) if facts else b"",
            ranks=_ranks(now.ledger.formula),
        )

    def mark_sent(self) -> None:
        """The store has all that was last packed."""
        if self._packed:
            self._sent, self._moves_sent = self._packed, self._packed.move_count
            self._facts_sent = self._facts_packed


def news_of(result: Result, solver: LiveSolver, seconds: float) -> News:
    """All that a live solve has to tell, once it has its proof."""
    bounds = Bounds(lower_bound=result.lower_bound, upper_bound=result.upper_bound)
    formula, model, solution, moves = solver.formula, b"", b"", list[Progress]()
    if result.assignment is not None:
        best = solutions.Solution.of_result(formula, result)
        truths = solver.assignment[: formula.variable_count + 1]
        if not isinstance(formula, ModelFormula):  # Later variables have other numbers there.
            truths = np.append(False, best.assignment > 0)
        model = checkpoint.of_model(truths, formula.integer_values(truths, None))
        solution, moves = best.encode(), [Progress(seconds=seconds, engine="oll", **vars(bounds))]
    return News(
        bounds=bounds,
        proof="exact",
        is_infeasible=result.status == "infeasible",
        moves=moves,
        model=model,
        solution=solution,
        floor=checkpoint.of_lower_bound(result.lower_bound),
        facts=b"",
        ranks=_ranks(formula),
    )


def _ranks(formula: Formula) -> str | None:
    if not isinstance(formula, ModelFormula):
        return None
    return json.dumps([formula.objective.scales, formula.objective.decimal_places])


def _state(snapshot: _Snapshot) -> tuple[object, ...]:
    return snapshot.model, snapshot.floor, snapshot.move_count


def _model_if_best(now: _Snapshot, stored: Bounds) -> tuple[bytes, bytes]:
    ours, theirs = now.bounds.upper_bound, stored.upper_bound
    if now.model is None or ours is None or (theirs is not None and theirs <= ours):
        return b"", b""
    values = now.ledger.original.variables.restore(now.model.assignment)
    solution = solutions.Solution.of(now.ledger.formula, values, now.model.integers)
    return checkpoint.encode(now.ledger, [now.model]), solution.encode()


def _thinned(moves: list[Progress]) -> list[Progress]:
    """Evenly spread, with the first and the last."""
    if len(moves) <= MOST_MOVES:
        return moves
    return [moves[step * (len(moves) - 1) // (MOST_MOVES - 1)] for step in range(MOST_MOVES)]
