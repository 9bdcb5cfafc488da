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

from corehit.base.clauses import Assignment, Indices, true_literals
from corehit.base.result import Cost
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, Counter, LowerBound, Message, Nogood, Solution


def encode(ledger: Ledger, messages: Iterable[Message]) -> bytes:
    """It reads only those parts of the ledger that never change, so any thread may call it."""
    entries: list[tuple[object, ...]] = []
    for message in messages:
        match message:
            case Solution(assignment, integers):
                model = ledger.original.variables.restore(assignment)
                values = ledger.formula.integer_values(model, integers)
                entries.append(("solution", _text(model), integers.tolist(), values))
            case LowerBound(value, exact):
                entries.append(("lower_bound", str(ledger.original.in_users_units(value)), exact))
            case Core(terms, count, below):
                kind = "nogood" if isinstance(message, Nogood) else "core"
                entries.append((kind, terms, count, below))
            case Counter(inputs):
                entries.append(("counter", inputs))
    return _packed(ledger.problem.fingerprint, entries)


def of_model(model: Assignment, values: list[int]) -> bytes:
    """For a solve without a ledger: the formula's Booleans, and the user's integers."""
    return _packed(None, [("solution", _text(model), [], values)])


def of_lower_bound(value: Cost) -> bytes:
    return _packed(None, [("lower_bound", str(value), True)])


def _packed(fingerprint: object, entries: list[tuple[object, ...]]) -> bytes:
    document = {"problem": fingerprint, "entries": entries}
    return zlib.compress(json.dumps(document, separators=(",", ":")).encode(), 1)


def _text(model: Assignment) -> str:
    return base64.b64encode(np.packbits(model).data).decode()


def decode(ledger: Ledger, data: bytes) -> list[Message]:
    document = json.loads(zlib.decompress(data))
    is_same_problem = document["problem"] == ledger.problem.fingerprint
    messages: list[Message] = []
    for entry in document["entries"]:
        match entry:
            case ["solution", text, integers, values]:
                messages += _solutions(ledger, _bits(text), np.array(integers, np.int64), values)
            case ["model", text]:
                bits, values = ledger.formula.from_first_release(_bits(text))
                messages += _solutions(ledger, bits, None, values)
            case ["lower_bound", text, exact]:
                # With no model, any bound is true, and may be past all that this problem can cost.
                value = ledger.original.lower_bound_from(Fraction(text))
                messages.append(LowerBound(min(value, ledger.problem.total_weight + 1), exact))
            case ["core" | "nogood" as kind, terms, count, below] if is_same_problem:
                messages.append((Core if kind == "core" else Nogood)(tuple(terms), count, below))
            case ["counter", inputs] if is_same_problem:
                messages.append(Counter(tuple(inputs)))
    return messages


def _bits(text: str) -> Assignment:
    return np.unpackbits(np.frombuffer(base64.b64decode(text), np.uint8)).view(np.bool_)


def _solutions(
    ledger: Ledger, bits: Assignment, integers: Indices | None, values: list[int]
) -> list[Solution]:
    """One, or none. If the encoding has changed, a search finds new values for its helpers."""
    formula, model = ledger.formula, np.resize(bits, ledger.formula.variable_count + 1)
    solution = ledger.solution_from(model, integers)
    if not solution or formula.integer_values(model, integers) != values:
        own = true_literals(bits[: len(formula.names) + 1]).tolist()
        solution = ledger.solution_with(own, dict(enumerate(values)))
    return [solution] if solution else []
