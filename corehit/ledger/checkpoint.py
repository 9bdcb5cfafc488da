"""The ledger's messages as bytes, to resume from or to share with another machine.

Solutions and bounds are in the formula's terms, so any later release can use them. Facts are in the
problem's, and are dropped unless that has the same hash.
"""

import base64
import json
import zlib
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment, Indices, true_literals
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, Counter, LowerBound, Message, Nogood, Solution
from corehit.oracles.sat import extend_to_model


def encode(ledger: Ledger, messages: Iterable[Message]) -> bytes:
    """It reads only those parts of the ledger that never change, so any thread may call it."""
    entries: list[tuple[object, ...]] = []
    for message in messages:
        match message:
            case Solution(assignment, integers):
                bits = np.packbits(ledger.original.variables.restore(assignment))
                entries.append(("model", base64.b64encode(bits.data).decode(), *integers.tolist()))
            case LowerBound(value, exact):
                entries.append(("lower_bound", str(ledger.original.in_users_units(value)), exact))
            case Core(terms, count, below):
                kind = "nogood" if isinstance(message, Nogood) else "core"
                entries.append((kind, terms, count, below))
            case Counter(inputs):
                entries.append(("counter", inputs))
    document = {"problem": ledger.problem.fingerprint, "entries": entries}
    return zlib.compress(json.dumps(document, separators=(",", ":")).encode(), 1)


def decode(ledger: Ledger, data: bytes) -> list[Message]:
    document = json.loads(zlib.decompress(data))
    is_same_problem = document["problem"] == ledger.problem.fingerprint
    messages: list[Message] = []
    for entry in document["entries"]:
        match entry:
            case ["model", text, *integers]:
                bits = np.unpackbits(np.frombuffer(base64.b64decode(text), np.uint8))
                values = np.array(integers, np.int64) if is_same_problem else None
                messages += filter(None, [_solution(ledger, bits.view(np.bool_), values)])
            case ["lower_bound", text, exact]:
                # With no model, any bound is true, and may be past all that this problem can cost.
                value = ledger.original.lower_bound_from(Fraction(text))
                messages.append(LowerBound(min(value, ledger.problem.total_weight + 1), exact))
            case ["core" | "nogood" as kind, terms, count, below] if is_same_problem:
                messages.append((Core if kind == "core" else Nogood)(tuple(terms), count, below))
            case ["counter", inputs] if is_same_problem:
                messages.append(Counter(tuple(inputs)))
    return messages


def _solution(ledger: Ledger, bits: Assignment, integers: Indices | None) -> Solution | None:
    """If the encoding has changed, a SAT solver finds new values for its helper variables."""
    formula = ledger.formula
    if solution := ledger.solution_from(np.resize(bits, formula.variable_count + 1), integers):
        return solution
    own = true_literals(bits[: len(formula.names) + 1]).tolist()
    model = extend_to_model(formula.hard, formula.variable_count, own, tuning.COMPLETION_CONFLICTS)
    return None if model is None else ledger.solution_from(model, integers)
