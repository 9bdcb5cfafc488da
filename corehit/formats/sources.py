"""Everything that may stand for a formula."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, Protocol

from corehit.errors import FormatError
from corehit.formats.lists import from_lists
from corehit.formats.wcnf import read_wcnf
from corehit.formula import Formula


class WeightedLists(Protocol):
    """The shape of PySAT's `WCNF`."""

    nv: int
    hard: list[list[int]]
    soft: list[list[int]]
    wght: list[Any]


Source = str | os.PathLike[str] | BinaryIO | Formula | WeightedLists


def load(
    source: Source,
    round_weights: int | None = None,
    on_chunk: Callable[[int], None] = lambda size: None,
) -> Formula:
    """`on_chunk` hears how much text has been read, and may raise to stop."""
    if isinstance(source, Formula):
        return source
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as stream:
            return read_wcnf(stream, round_weights, on_chunk)
    other: Any = source
    if hasattr(other, "wght"):
        if getattr(other, "atms", None):
            raise FormatError("native cardinality constraints must be encoded as clauses first.")
        return from_lists(other.hard, other.soft, other.wght, round_weights, other.nv)
    if hasattr(other, "read") and isinstance(other.read(0), bytes):
        return read_wcnf(other, round_weights, on_chunk)
    raise TypeError(
        "expected a path, a file opened in binary mode, a corehit.Formula or PySAT's WCNF, "
        f"not {type(source).__name__}"
    )
