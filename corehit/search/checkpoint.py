"""The ledger's messages as bytes, to resume from or to share with another machine."""

import base64
import json
import zlib
from collections.abc import Iterable

import numpy as np

from corehit.problem import Problem
from corehit.search.messages import Core, Counter, LowerBound, Message, Model


def encode(problem: Problem, messages: Iterable[Message]) -> bytes:
    """Models and bounds are in the formula's terms, so that any later release can use them."""
    entries: list[tuple[object, ...]] = []
    for message in messages:
        match message:
            case Model(solution):
                values = np.packbits(solution[: problem.formula.variable_count + 1])
                entries.append(("model", base64.b64encode(values.tobytes()).decode()))
            case LowerBound(value, exact):
                entries.append(("lower_bound", problem.in_formula_units(value), exact))
            case Core(terms, count):
                entries.append(("core", terms, count))
            case Counter(inputs):
                entries.append(("counter", inputs))
    document = {"problem": problem.fingerprint, "entries": entries}
    return zlib.compress(json.dumps(document, separators=(",", ":")).encode(), 1)


def decode(problem: Problem, data: bytes) -> list[Message]:
    """Facts are dropped if they were about another normal form of the same formula."""
    document = json.loads(zlib.decompress(data))
    has_same_terms = document["problem"] == problem.fingerprint
    messages: list[Message] = []
    for entry in document["entries"]:
        match entry:
            case ["model", text]:
                values = np.unpackbits(np.frombuffer(base64.b64decode(text), np.uint8))
                solution = problem.complete(values.astype(np.bool_))
                messages.append(Model(solution, problem.cost(solution)))
            case ["lower_bound", value, exact]:
                messages.append(LowerBound(-((problem.constant - value) // problem.unit), exact))
            case ["core", terms, count] if has_same_terms:
                messages.append(Core(tuple(terms), count))
            case ["counter", inputs] if has_same_terms:
                messages.append(Counter(tuple(inputs)))
    return messages
