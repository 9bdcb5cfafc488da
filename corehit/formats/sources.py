"""Everything that may stand for a formula. Models are imported late, as few files need them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Protocol, Union

from corehit.errors import FormatError, OptionError
from corehit.formats.lists import from_lists
from corehit.formats.text import Readable, plain_text
from corehit.formats.wcnf import read_wcnf
from corehit.formula import Formula
from corehit.options import Options

if TYPE_CHECKING:
    from corehit.modelling.model import Model
    from corehit.modelling.statement import Statement

_OPB = re.compile(
    rb"\s*(\*|(?i:min|max|soft) *:|(\[[ \d.]+\])?[-+ \t\d*~]*x\d|[-+\d][^\n;=]{0,999}=[-+ \d]+;)"
)
_JSON = re.compile(rb"\s*\{")


class WeightedLists(Protocol):
    """The shape of PySAT's `WCNF`."""

    nv: int
    hard: list[list[int]]
    soft: list[list[int]]
    wght: list[Any]


class Deferred:
    """A problem that takes work to put together, which a time limit should cover."""

    def parse(self, on_chunk: Callable[[int], None]) -> Formula | Model:
        raise NotImplementedError


Source = Union[str, os.PathLike[str], BinaryIO, Formula, "Model", WeightedLists, Deferred]


def load(
    source: Source,
    round_weights: int | None = None,
    on_chunk: Callable[[int], None] = lambda size: None,
) -> Formula:
    """`on_chunk` hears how much text has been read, and may raise to stop."""
    parsed = parse(source, round_weights, on_chunk)
    return parsed if isinstance(parsed, Formula) else parsed._encode(round_weights)


def parse(
    source: Source,
    round_weights: int | None = None,
    on_chunk: Callable[[int], None] = lambda size: None,
) -> Formula | Model:
    """As `load`, but a model is not encoded."""
    other: Any = source
    if isinstance(source, Formula) or hasattr(source, "_statement"):
        return other  # type: ignore[no-any-return]
    if isinstance(source, Deferred):
        return source.parse(on_chunk)
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as stream:
            return _read(_counted(stream, on_chunk), round_weights)
    if hasattr(other, "wght"):
        if getattr(other, "atms", None):
            raise FormatError("native cardinality constraints must be encoded as clauses first.")
        return from_lists(other.hard, other.soft, other.wght, round_weights, other.nv)
    if hasattr(other, "read") and isinstance(other.read(0), bytes):
        return _read(_counted(other, on_chunk), round_weights)
    raise TypeError(
        "expected a path, a file opened in binary mode, a corehit.Model, a corehit.Formula or "
        f"PySAT's WCNF, not {type(source).__name__}"
    )


def statement_in(source: Source) -> Statement | None:
    """What a model says, or the model that a formula was made from. None for anything else."""
    return getattr(source, "_statement", None)


def number_warm_start(source: Source, options: dict[str, Any]) -> tuple[Source, dict[str, Any]]:
    """A `warm_start` of values by name becomes literals. That takes reading the source."""
    values = options.get("warm_start")
    if not isinstance(values, Mapping):
        return source, options
    source = parse(source, Options.parse({**options, "warm_start": None}).round_weights)
    return source, {**options, "warm_start": warm_start_literals(source, values)}


def warm_start_literals(
    source: Source, given: Iterable[int] | Mapping[Any, object]
) -> tuple[int, ...]:
    if not isinstance(given, Mapping):
        return tuple(given)
    if statement := statement_in(source):
        return tuple(statement.literals(given))
    raise OptionError("these variables have no names. Give warm_start as signed literals.")


def _counted(stream: Readable, on_chunk: Callable[[int], None]) -> Iterator[bytes]:
    size = 0
    for chunk in plain_text(stream):
        size += len(chunk)
        on_chunk(size)
        yield chunk


def _read(text: Iterator[bytes], round_weights: int | None) -> Formula | Model:
    head = next(text)
    if _OPB.match(head):
        from corehit.formats.opb import read_opb

        return read_opb(b"".join([head, *text]))
    if _JSON.match(head) and (b'"variables"' in head or b'"constraints"' in head):
        from corehit.formats.json_reader import parse_object, read_model

        return read_model(parse_object(b"".join([head, *text])))
    return read_wcnf(chain([head], text), round_weights)
