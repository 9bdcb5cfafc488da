"""From a file as it was saved to plain text: compression, encoding and line ends, by content."""

import io
import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Protocol

from xopen import xopen

from corehit.base.errors import FormatError

CHUNK = 1 << 21
"""Characters handled at a time: fewer answer a cancel sooner, more save calls."""

JSON_START = re.compile(rb"\s*\{")

# No-break spaces (U+DCA0 is Latin-1's), zero-width spaces and byte order marks come from pasting
# and joining files.
_UNICODE_BLANKS = re.compile("[\xa0\udca0\u2000-\u200b\u202f\u3000\ufeff]")

_XOPEN_FORMATS = {b"\x50\x2a\x4d": "zst", b"\x5d\0\0": "xz"}
"""xopen reads what pzstd and `xz --format=lzma` write, but only if it is told the format."""


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def plain_text(stream: Readable) -> Iterator[bytes]:
    """One or more chunks of UTF-8, with `\\n` for every line end. Bytes that are not UTF-8 stay."""
    chunks = _decoded(stream)
    first = next(chunks, "")
    is_json = first.lstrip().startswith("{")  # Its strings are the user's own text.
    for chunk in chain([first], chunks):
        if not (is_json or chunk.isascii()):
            chunk = _UNICODE_BLANKS.sub(" ", chunk).replace("\N{MINUS SIGN}", "-")
        yield chunk.encode(errors="surrogateescape")


def _decoded(stream: Readable) -> Iterator[str]:
    source = io.BufferedReader(raw := _Unnamed(stream))
    kind = _XOPEN_FORMATS.get(source.peek()[:3])
    try:
        with xopen(source, "rb", threads=0, format=kind) as file:
            encoding = json.detect_encoding(file.peek(4)[:4])  # type: ignore[attr-defined]
            text = io.TextIOWrapper(file, encoding, "surrogateescape")
            yield from iter(lambda: text.read(CHUNK), "")
    except Exception as error:  # Each of xopen's decompressors has error classes of its own.
        if raw.is_reading or isinstance(error, MemoryError):  # Then the data is not at fault.
            raise
        raise FormatError(
            f"the data is damaged or cut off ({error}). Copy or compress the file again."
        ) from error


class _Unnamed(io.RawIOBase):
    """Keeps xopen from trusting the file's name, closing it, or seeing a pipe's short reads."""

    def __init__(self, stream: Readable) -> None:
        self._stream, self.is_reading = stream, False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        size, self.is_reading = 0, True
        while size < len(buffer) and (data := self._stream.read(len(buffer) - size)):
            buffer[size : size + len(data)] = data
            size += len(data)
        self.is_reading = False
        return size
