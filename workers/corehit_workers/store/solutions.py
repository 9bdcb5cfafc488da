"""A model in the user's terms, so that the API can give it out without reading the formula."""

import json
import struct
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import zstandard

from corehit.base.clauses import Assignment, Indices, Literals
from corehit.base.formula import Formula
from corehit.base.result import Result
from corehit.formats.evaluation import variable_sizes

_HEADER = struct.Struct("<3q")


@dataclass(frozen=True)
class Solution:
    assignment: Literals
    violated: Indices
    """Soft clauses, numbered from 1."""
    highest_variable: int
    names: str
    """A JSON object with `values` and `broken`."""
    sizes: list[int]
    """See `variable_sizes`."""

    @classmethod
    def of(cls, formula: Formula, values: Assignment, integers: Indices | None = None) -> Self:
        result = Result(
            assignment=formula.in_users_literals(values, integers),  # type: ignore[arg-type]
            violated=formula.violated_soft(values) + 1,  # type: ignore[arg-type]
        )
        return cls.of_result(formula, formula.describe(result, values, integers))

    @classmethod
    def of_result(cls, formula: Formula, result: Result) -> Self:
        """Its ranks are left out, since their lower bounds go on moving."""
        literals = np.asarray(result.assignment, np.int32)
        highest = max(formula.highest_variable, int(np.abs(literals).max(initial=0)))
        names = json.dumps(replace(result, ranks=None).names_to_json())
        violated = np.asarray(result.violated, np.int64)
        return cls(literals, violated, highest, names, variable_sizes(formula))

    def encode(self) -> bytes:
        # Both lists ascend, so the steps between their entries compress to almost nothing.
        parts = [
            _HEADER.pack(len(self.assignment), len(self.violated), self.highest_variable),
            np.diff(np.abs(self.assignment), prepend=0).astype("<u4").tobytes(),
            np.diff(self.violated, prepend=0).astype("<u4").tobytes(),
            np.packbits(self.assignment > 0).tobytes(),
            self.names.encode(),
            f"\n{json.dumps(self.sizes)}".encode() if self.sizes else b"",
        ]
        return zstandard.compress(b"".join(parts), 1)

    @classmethod
    def decode(cls, blob: bytes) -> Self:
        data = zstandard.decompress(blob)
        variables, violated, highest_variable = _HEADER.unpack_from(data)
        steps = np.frombuffer(data, "<u4", variables + violated, _HEADER.size)
        bits = np.frombuffer(data, np.uint8, offset=_HEADER.size + steps.nbytes)
        names = np.cumsum(steps[:variables], dtype=np.int32)
        assignment = np.where(np.unpackbits(bits, count=variables), names, -names)
        named, _, sizes = bits[(variables + 7) // 8 :].tobytes().decode().partition("\n")
        return cls(
            assignment,
            np.cumsum(steps[variables:], dtype=np.int64),
            highest_variable,
            named or json.dumps(Result().names_to_json()),
            json.loads(sizes or "[]"),
        )
