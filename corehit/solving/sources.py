"""Everything that may stand for a formula. Models are imported late, as few files need them."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Protocol, Union

from corehit.base.formula import LOWEST_COST, Formula
from corehit.base.options import ReadOptions
from corehit.base.result import Cost
from corehit.formats.diagnosis import ALL_SOFT
from corehit.formats.lists import from_lists
from corehit.formats.text import JSON_START, Readable, plain_text
from corehit.formats.wcnf import read_wcnf

if TYPE_CHECKING:
    from corehit.encodings.sizes import Form
    from corehit.modelling.builder import ModelBuilder
    from corehit.modelling.statement import Statement

_OPB = re.compile(
    rb"""\s*+( \* | (?i:min|max|soft)\ *+: | (\[[ \d.]++\])?[-+ \t\d*~]*+x\d
    | (?![cC] | [hH\d][-+.\d \t]*\s0[ \t]++[cC]\s)  # A comment in WCNF may say anything.
      [-+\w\[~\x80-\xff][^\n;=]{0,99999}?(=++|[<>]|\xe2\x89[\xa0\xa4\xa5])[-+ \d.]++; )""",
    re.VERBOSE,
)
_FLATZINC = re.compile(
    rb"""(\s*+%.*+)*+\s*+( (predicate|constraint)\s++\w++\s*+\( | solve\s*+(::|sat|m[ia][nx]imize)
    | (var\s|array\s*+\[|set\s|bool|int|float)[^;:=]*+: )""",
    re.VERBOSE,
)


class WeightedLists(Protocol):
    """The shape of PySAT's `WCNF` and `WCNFPlus`."""

    nv: int
    hard: list[list[int]]
    soft: list[list[int]]
    wght: list[Any]


class UnweightedLists(Protocol):
    """The shape of PySAT's `CNF` and `CNFPlus`."""

    nv: int
    clauses: list[list[int]]


class Deferred:
    """A problem that takes work to put together, which a time limit should cover."""

    def parse(self, on_chunk: Callable[[int], None]) -> Formula | ModelBuilder:
        raise NotImplementedError


Source = Union[
    str,
    os.PathLike[str],
    BinaryIO,
    Formula,
    "ModelBuilder",
    WeightedLists,
    UnweightedLists,
    Deferred,
]


def load(
    source: Source,
    reading: ReadOptions = ReadOptions(),
    on_chunk: Callable[[int], None] = lambda size: None,
    on_floor: Callable[[Cost], object] = lambda cost: None,
    form: Form | None = None,
    on_warnings: Callable[[list[str]], object] = list,
) -> Formula:
    """`on_chunk` gets the number of bytes of text read so far, and may raise to stop.

    `on_floor` gets a lower bound as soon as the kind of source is known. The last two are for
    a model, as in `encode`.
    """
    parsed = parse(source, reading, on_chunk, on_floor)
    if isinstance(parsed, Formula) and not (form == "clauses" and parsed.constraints):
        return parsed
    from corehit.modelling.encoding import encode

    statement = statement_in(parsed)
    assert statement, "only a model has constraints that are not clauses"
    return encode(statement.snapshot(), reading.round_weights, form, on_warnings)


def parse(
    source: Source,
    reading: ReadOptions = ReadOptions(),
    on_chunk: Callable[[int], None] = lambda size: None,
    on_floor: Callable[[Cost], object] = lambda cost: None,
) -> Formula | ModelBuilder:
    """As `load`, but a model is not encoded."""
    other: Any = source
    if isinstance(source, Formula):
        on_floor(source.in_users_units(0))
        return source
    if hasattr(source, "_statement"):
        on_floor(LOWEST_COST)
        return other  # type: ignore[no-any-return]
    if isinstance(source, Deferred):
        on_floor(LOWEST_COST)
        return source.parse(on_chunk)
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as stream:
            return _read(stream, reading, on_chunk, on_floor)
    if hasattr(other, "nv"):
        on_floor(0)
        return _from_pysat(other, reading)
    if hasattr(other, "read") and isinstance(other.read(0), bytes):
        return _read(other, reading, on_chunk, on_floor)
    raise TypeError(
        "expected a path, a file opened in binary mode, a corehit.Model, a corehit.Formula or "
        f"PySAT's WCNF or CNF, not {type(source).__name__}"
    )


def clause_count(source: Any) -> float:
    """Of clauses that are in memory already. Anything else counts as endless."""
    if isinstance(source, Formula):
        return math.inf if source.constraints else source.hard_count + source.soft_count
    if not hasattr(source, "nv") or _at_most_in(source):
        return math.inf
    return len(source.hard) + len(source.soft) if hasattr(source, "wght") else len(source.clauses)


def statement_in(source: Source) -> Statement | None:
    """What a model says, or the model that a formula was made from. None for anything else."""
    source = parse(source) if _at_most_in(source) else source
    return getattr(source, "_statement", None)


def _at_most_in(source: Source) -> list[Any]:
    return getattr(source, "atms", None) or getattr(source, "atmosts", None) or []


def _from_pysat(source: Any, reading: ReadOptions) -> Formula | ModelBuilder:
    """A `CNF` is read as a `p cnf` file is."""
    if is_weighted := hasattr(source, "wght"):
        lists = source.hard, source.soft, source.wght
    elif reading.hard_cnf:
        lists = source.clauses, [], []
    else:
        lists = [], source.clauses, [1] * len(source.clauses)
    if at_most := _at_most_in(source):
        from corehit.formats.at_most import with_at_most

        return with_at_most(*lists, at_most, reading.round_weights, int(source.nv))
    formula = from_lists(*lists, reading.round_weights, int(source.nv))
    if reading.hard_cnf and not is_weighted:
        from corehit.formats.dimacs import named_model, naming_lines

        comments = "\n".join(getattr(source, "comments", ())).encode(errors="replace")
        return named_model(formula, naming_lines(comments))
    formula.warnings.extend([] if is_weighted else [ALL_SOFT])
    return formula


def _counted(text: Iterable[bytes], on_chunk: Callable[[int], None]) -> Iterator[bytes]:
    size = 0
    for chunk in text:
        size += len(chunk)
        on_chunk(size)
        yield chunk


def _read(
    stream: Readable,
    reading: ReadOptions,
    on_chunk: Callable[[int], None],
    on_floor: Callable[[Cost], object],
) -> Formula | ModelBuilder:
    rest = plain_text(stream)
    head = next(rest)
    is_flatzinc, is_opb, is_json = (kind.match(head) for kind in (_FLATZINC, _OPB, JSON_START))
    on_floor(LOWEST_COST if is_flatzinc or is_opb or is_json else 0)
    text = _counted(chain([head], rest), on_chunk)
    if is_flatzinc and not reading.as_format_1:
        from corehit.formats.flatzinc import read_flatzinc

        return read_flatzinc(b"".join(text)).model
    if is_opb:
        from corehit.formats.opb import read_opb

        return read_opb(b"".join(text), reading)
    if is_json and re.search(rb'"(variables|conditions|constraints|hard|soft)"', head):
        from corehit.formats.json_reader import check_not_empty, parse_document, read_problem

        document = parse_document(b"".join(text), reading.as_format_1)
        problem = read_problem(document, reading.round_weights)
        if not (reading.allow_empty or reading.as_format_1):
            check_not_empty(problem)
        return problem
    if reading.hard_cnf:
        from corehit.formats.dimacs import read_dimacs

        return read_dimacs(text, reading)
    return read_wcnf(text, reading)[0]
