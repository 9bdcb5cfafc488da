"""The lines of a file, however it was saved, and the error that cites one."""

import io
import json
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from xopen import xopen

_PASTED = dict.fromkeys(map(ord, "\x1a\udca0\u200b\ufeff"), " ") | {ord("\N{MINUS SIGN}"): "-"}
"""What editors and pasting leave, and `str.split` does not know."""

_XOPEN_FORMATS = {b"\x50\x2a\x4d": "zst", b"\x5d\0\0": "xz"}


class Refusal(Exception):
    """The formula or the proof cannot be read, or a step does not follow."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")
        self.cause, self.line = cause, line


def lines_of(path: str | PathLike[str]) -> Iterator[str]:
    """The content decides the compression and the encoding."""
    with Path(path).open("rb") as stream:
        stream.raw.name = ""  # type: ignore[attr-defined]  # Or xopen would trust it.
        try:
            with xopen(stream, "rb", threads=0, format=_XOPEN_FORMATS.get(stream.peek()[:3])) as f:
                encoding = json.detect_encoding(f.peek(4)[:4])  # type: ignore[attr-defined]
                for line in io.TextIOWrapper(f, encoding, "surrogateescape"):
                    yield line if line.isascii() and "\x1a" not in line else line.translate(_PASTED)
        except MemoryError:
            raise
        except Exception as error:  # Each decompressor has error classes of its own.
            raise Refusal(f"the data is damaged or cut off ({error}).") from error
