"""The reader of both WCNF formats and of `p cnf`. docs/formats.md has the rules."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Indices, Mask
from corehit.base.errors import FormatError, TooLargeError
from corehit.base.formula import MAX_VARIABLE, Formula, renumber
from corehit.base.options import ReadOptions
from corehit.base.weights import parse_number, scale_weights
from corehit.formats import diagnosis, scanner
from corehit.formats.damage import StrayZeros, check_count, refuse, weights_in_cnf

LOAD_FROM = 1 << 18
"""Bytes of text from which loading machine code costs less than scanning as plain Python."""

COMPILE_FROM = 1 << 20
"""The same if it has yet to be compiled, which takes some seconds."""

LONGEST_CLAUSE = 1 << 28
"""Bytes in one clause or comment, which has to be in memory whole."""

_HEADER = re.compile(r"p\s+(w?cnf)\s+([0-9]{1,30})\s+([0-9]{1,30})(?:\s+(\S+))?\s*", re.I)
_TOKEN = re.compile(rb"[^\s\x1a]{0,1000}")


def read_wcnf(text: Iterable[bytes], reading: ReadOptions) -> tuple[Formula, bool]:
    """And whether its header is `p cnf`. Then `hard_cnf` makes all its clauses hard."""
    reader = _Reader(reading)
    for chunk in text:
        reader.feed(chunk)
    return reader.finish(), not reader.is_weighted


def _suits_machine_code(size: int) -> bool:
    scan = scanner.scan
    return scan.is_loaded or size >= COMPILE_FROM or (size >= LOAD_FROM and scan.is_cached)


@dataclass(frozen=True)
class _Header:
    weighted: bool
    variables: int
    clauses: int
    top: Decimal | None

    @classmethod
    def parse(cls, text: str, line: int) -> "_Header":
        match = _HEADER.fullmatch(text)
        top = parse_number(match[4]) if match and match[4] else None
        weighted = bool(match and match[1].lower() == "wcnf")
        if not match or (match[4] and (not weighted or top is None or top <= 0)):
            raise FormatError(
                f"{text[:60]!r} is not a header. Write 'p wcnf VARIABLES CLAUSES TOP' or "
                "'p cnf VARIABLES CLAUSES', or leave it out and mark hard clauses with h.",
                line,
            )
        return cls(weighted, int(match[2]), int(match[3]), top)


class _GrowingClauses:
    """Byte arrays grow in place, where joining NumPy arrays would hold everything twice."""

    def __init__(self) -> None:
        self._literals = bytearray()
        self._starts = bytearray(8)

    def __len__(self) -> int:
        return len(self._starts) // 8 - 1

    def extend(self, clauses: Clauses) -> None:
        self._starts += (clauses.starts[1:] + len(self._literals) // 4).data
        self._literals += clauses.literals.data

    def finish(self) -> Clauses:
        return Clauses(
            np.frombuffer(self._literals, np.int32), np.frombuffer(self._starts, np.int64)
        )


class _Reader:
    def __init__(self, reading: ReadOptions) -> None:
        self._reading = reading
        self._hard, self._soft = _GrowingClauses(), _GrowingClauses()
        self._weights, self._soft_lines, self._hard_lines = bytearray(), bytearray(), bytearray()
        self._soft_places = bytearray()
        self._unusual_weights: dict[int, Decimal] = {}
        self._header: _Header | None = None
        self._cursor = scanner.Cursor(0, 1, 0, False)
        self._batch = scanner.Batch.for_text(0)
        self._pending = b""
        self._scan_at = 0
        self._ended = False
        self._zeros = StrayZeros()

    def feed(self, chunk: bytes) -> None:
        check_cancelled()
        self._pending += chunk
        if len(self._pending) >= self._scan_at:
            self._scan_pending()
            self._scan_at = 2 * len(self._pending)  # Or a giant clause would take quadratic time.
        if len(self._pending) > LONGEST_CLAUSE:
            raise TooLargeError(
                f"this clause or comment is over the limit of {LONGEST_CLAUSE >> 20} MB.",
                self._cursor.line,
            )

    def finish(self) -> Formula:
        self._pending += b"\n"
        self._scan_pending()
        if self._pending and not self._ended:
            raise FormatError(diagnosis.CUT_OFF, self._cursor.line)
        hard, soft = self._hard.finish(), self._soft.finish()
        lines = np.frombuffer(self._soft_lines, np.int64)
        hard_lines = np.frombuffer(self._hard_lines, np.uint32)
        warnings = self._check_whole(hard, soft, hard_lines, lines)
        weights, places, rounding = scale_weights(
            np.frombuffer(self._weights, np.uint64),
            self._unusual_weights,
            self._reading.round_weights,
            lambda index, cause: FormatError(cause, int(lines[index])),
        )
        names = renumber(hard.literals, soft.literals)
        declared = min(self._header.variables, MAX_VARIABLE) if self._header else 0
        return Formula(
            hard,
            soft,
            weights,
            names,
            places,
            declared,
            warnings + rounding,
            hard_lines=hard_lines,
            soft_places=np.frombuffer(self._soft_places, np.int64),
        )

    def _scan_pending(self) -> None:
        text = self._pending
        if len(self._batch.ends) <= len(text) // 2:
            self._batch = scanner.Batch.for_text(len(text) * 9 // 8)
        while True:
            arguments = (self._cursor, self.is_weighted, self._batch)
            if _suits_machine_code(len(text)):
                outcome = scanner.scan.compiled(np.frombuffer(text, np.uint8), *arguments)
            else:
                outcome = scanner.scan.interpreted(text, *arguments)
            reason, count, position, line = outcome[:4]
            self._cursor = scanner.Cursor(*outcome[4:])
            self._take_batch(text, count)
            if reason == scanner.HEADER and not diagnosis.other_file(text[position:][:4]):
                self._take_header(text, position, line)
                continue
            if reason == scanner.TRAILER:
                self._take_trailer(text, position, line)
            elif reason != scanner.NEEDS_MORE:
                raise self._error(reason, text, position, line)
            self._pending = text[self._cursor.position :]
            self._cursor = self._cursor._replace(position=0)
            return

    def _take_batch(self, text: bytes, count: int) -> None:
        starts = np.concatenate([[0], self._batch.ends[:count]])
        clauses = Clauses(self._batch.literals[: starts[-1]], starts)
        weights, lines = self._batch.weights[:count], self._batch.lines[:count]
        is_hard = (weights == scanner.HARD) | (self._reading.hard_cnf and not self.is_weighted)
        if self._header and self._header.top is not None:
            is_hard |= weights >= min(math.ceil(self._header.top), 10**scanner.PLAIN_DIGITS)
        self._take_unusual_weights(text, weights, lines, is_hard)
        self._zeros.note(self._batch, clauses, self.is_weighted)
        self._soft_places += (np.flatnonzero(~is_hard) + self._clause_count).data
        self._hard.extend(clauses.select(is_hard))
        self._soft.extend(clauses.select(~is_hard))
        self._weights += np.maximum(weights[~is_hard], 0).data
        self._soft_lines += lines[~is_hard].data
        self._hard_lines += lines[is_hard].astype(np.uint32).data

    def _take_unusual_weights(
        self, text: bytes, weights: Indices, lines: Indices, is_hard: Mask
    ) -> None:
        top = self._header.top if self._header else None
        soft = {}
        for index in np.flatnonzero(weights < scanner.HARD).tolist():
            check_cancelled()
            token = _token_at(text, -2 - int(weights[index]))
            weight = parse_number(token)
            if weight is None or weight < 0:
                cause = diagnosis.bad_start if weight is None else diagnosis.negative_weight
                raise FormatError(cause(token), int(lines[index]))
            if top is not None and weight >= top:
                is_hard[index] = True
            else:
                soft[index] = weight
        if soft:
            numbers = len(self._soft) + np.cumsum(~is_hard)[list(soft)] - 1
            self._unusual_weights.update(zip(numbers.tolist(), soft.values(), strict=True))

    def _take_header(self, text: bytes, position: int, line: int) -> None:
        end = text.index(b"\n", position)
        header = _Header.parse(text[position:end].decode(errors="replace"), line)
        if self._header or self._clause_count:
            raise FormatError(
                "a header must come once, before the clauses. Were two files joined?", line
            )
        self._header = header
        self._cursor = self._cursor._replace(position=end)

    def _take_trailer(self, text: bytes, position: int, line: int) -> None:
        if text[position + 1 :].split(None, 2) not in ([], [b"0"]):
            raise FormatError(
                "% ends the data, but more follows. For a comment, start the line with c.", line
            )
        self._ended = True

    def _error(self, reason: int, text: bytes, position: int, line: int) -> FormatError:
        token = _token_at(text, position)
        if reason == scanner.EMPTY_SHARES_LINE:
            cause = diagnosis.EMPTY_SHARES_LINE
        elif reason == scanner.BAD_LITERAL:
            cause = diagnosis.bad_literal(token, self._cursor.line)
        else:
            cause = diagnosis.bad_start(token)
        if not self.is_weighted:
            cause += f" {diagnosis.WEIGHTS_IN_CNF}"
        if not self._clause_count:
            cause = diagnosis.other_file(text) or cause
        return FormatError(cause, line)

    @property
    def _clause_count(self) -> int:
        return len(self._hard) + len(self._soft)

    @property
    def is_weighted(self) -> bool:
        return self._header is None or self._header.weighted

    def _check_whole(
        self, hard: Clauses, soft: Clauses, hard_lines: NDArray[np.uint32], soft_lines: Indices
    ) -> list[str]:
        """Refuse damage that shows only once the whole file is read. Returns the warnings."""
        header, count, warnings = self._header, self._clause_count, []
        declared = header.clauses if header else None
        highest = max(
            max(int(part.literals.max(initial=0)), -int(part.literals.min(initial=0)))
            for part in (hard, soft)
        )
        fits_variables = header is None or highest <= header.variables
        if self._reading.hard_cnf and not (header or hard) and soft:
            raise FormatError(diagnosis.NO_CNF_HEADER)
        if header and not (header.weighted or self._reading.hard_cnf):
            if hard or weights_in_cnf(soft, header.variables):
                cause = (
                    f"a 'p cnf' file has neither weights nor h. {diagnosis.WEIGHTS_IN_CNF} If they "
                    "do not, put a negative literal first in one, or use 'p wcnf' and weights of 1."
                )
                line = int(hard_lines[0] if hard else soft_lines[0])
                warnings += refuse(FormatError(cause, line), self._reading)
            if not hard:
                warnings.append(diagnosis.ALL_SOFT)
        if error := self._zeros.error(count, declared, fits_variables):
            warnings += refuse(error, self._reading)
        warnings += check_count("clauses", count, declared, not count, self._reading)
        if header and not fits_variables:
            warnings.append(
                f"The header declares {header.variables} variables, but variable {highest} occurs."
            )
        return warnings


def _token_at(text: bytes, position: int) -> str:
    match = _TOKEN.match(text, position)
    return match.group().decode(errors="replace") if match else ""
