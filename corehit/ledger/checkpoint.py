"""The ledger's messages as bytes, to resume from or to share with another machine."""

import base64
import json
import math
import zlib
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from corehit.base.clauses import Assignment, true_literals
from corehit.base.formula import Formula
from corehit.ledger.messages import Core, Counter, LowerBound, Message, Model, Nogood
from corehit.ledger.problem import Problem

COMPLETION_CONFLICTS = 100_000


def encode(problem: Problem, messages: Iterable[Message]) -> bytes:
    """Models and bounds are in the user's terms, so that any later release can use them."""
    formula = problem.formula
    entries: list[tuple[object, ...]] = []
    for message in messages:
        match message:
            case Model(solution):
                values = np.packbits(solution[: formula.variable_count + 1])
                entries.append(("model", base64.b64encode(values.tobytes()).decode()))
            case LowerBound(value, exact):
                entries.append(("lower_bound", str(problem.in_users_units(value)), exact))
            case Nogood(terms):
                entries.append(("nogood", terms))
            case Core(terms, count):
                entries.append(("core", terms, count))
            case Counter(inputs):
                entries.append(("counter", inputs))
    document = {"problem": problem.fingerprint, "entries": entries}
    return zlib.compress(json.dumps(document, separators=(",", ":")).encode(), 1)


def decode(problem: Problem, data: bytes) -> list[Message]:
    """Facts are dropped if they were about another encoding or normal form of the same problem."""
    document, formula = json.loads(zlib.decompress(data)), problem.formula
    has_same_terms = document["problem"] == problem.fingerprint
    messages: list[Message] = []
    for entry in document["entries"]:
        match entry:
            case ["model", text]:
                bits = np.unpackbits(np.frombuffer(base64.b64decode(text), np.uint8)).astype(bool)
                is_whole = has_same_terms or not formula.helper_count
                if (values := bits if is_whole else _with_new_helpers(formula, bits)) is not None:
                    solution = problem.complete(values)
                    messages.append(Model(solution, problem.cost(solution)))
            case ["lower_bound", text, exact]:
                scaled = Fraction(text) * 10**formula.decimal_places - formula.offset
                value = math.ceil((scaled - problem.constant) / problem.unit)
                messages.append(LowerBound(value, exact))
            case ["core", terms, count] if has_same_terms:
                messages.append(Core(tuple(terms), count))
            case ["nogood", terms] if has_same_terms:
                messages.append(Nogood(tuple(terms)))
            case ["counter", inputs] if has_same_terms:
                messages.append(Counter(tuple(inputs)))
    return messages


def _with_new_helpers(formula: Formula, values: Assignment) -> Assignment | None:
    from corehit.oracles.sat import SatSolver

    solver = SatSolver(None, formula.variable_count)
    solver.load(formula.hard)
    users_own = true_literals(values[: len(formula.names) + 1]).tolist()
    return solver.model() if solver.solve(users_own, COMPLETION_CONFLICTS) else None
