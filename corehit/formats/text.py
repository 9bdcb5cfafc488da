"""From a file as it was saved to plain text: compression, encoding and line ends, by content."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from itertools import chain
from typing import Protocol

from corehit.base.errors import FormatError

CHUNK = 1 << 21
"""Bytes handled at a time: fewer answer a cancel sooner, more save calls."""

ZSTD_SLICE = 1 << 10
"""Compressed bytes fed at a time. They can grow 32,000-fold, so this bounds the memory."""

JSON_START = re.compile(rb"\s*\{")

# No-break spaces, zero-width spaces and byte order marks come from pasting and joining files.
_UNICODE_BLANKS = re.compile(rb"\xc2?\xa0|\xe2\x80[\x80-\x8b\xaf]|\xe3\x80\x80|\xef\xbb\xbf")
_MAY_CONTINUE = re.compile(rb"(\r|[\xc2-\xef][\x80-\xbf]?)\Z")
_WIDE_ENCODINGS = [
    (re.compile(rb"\xff\xfe\0\0|[^\0]\0\0\0"), "utf-32-le"),
    (re.compile(rb"\0\0\xfe\xff|\0\0\0[^\0]"), "utf-32-be"),
    (re.compile(rb"\xff\xfe|[^\0]\0[^\0]\0"), "utf-16-le"),
    (re.compile(rb"\xfe\xff|\0[^\0]\0[^\0]"), "utf-16-be"),
]


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def plain_text(stream: Readable) -> Iterator[bytes]:
    """Chunks of text in an ASCII-compatible encoding, with `\\n` for every line end."""
    chunks = _narrowed(_decompressed(stream))
    first = next(chunks).removeprefix(codecs.BOM_UTF8)
    if JSON_START.match(first):  # Its strings are the user's own text, and stay as they are.
        yield from chain([first], chunks, [b""])
        return
    held = b""
    for chunk in chain([first], chunks):
        chunk = held + chunk
        tail = _MAY_CONTINUE.search(chunk, max(0, len(chunk) - 2))
        chunk, held = (chunk[: tail.start()], tail.group()) if tail else (chunk, b"")
        yield _cleaned(chunk)
    yield _cleaned(held)


def _cleaned(chunk: bytes) -> bytes:
    if b"\r" in chunk:
        chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return chunk if chunk.isascii() else _UNICODE_BLANKS.sub(b" ", chunk)


def _narrowed(chunks: Iterator[bytes]) -> Iterator[bytes]:
    first = next(chunks, b"")
    encoding = next((name for mark, name in _WIDE_ENCODINGS if mark.match(first)), None)
    if encoding is None:
        yield first
        yield from chunks
        return
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    yield decoder.decode(first).encode()
    for chunk in chunks:
        yield decoder.decode(chunk).encode()
    yield decoder.decode(b"", final=True).encode()


def _decompressed(stream: Readable) -> Iterator[bytes]:
    start = b""
    while len(start) < 6 and (more := stream.read(6)):  # A pipe may deliver less than is asked.
        start += more
    source = io.BufferedReader(_Chunks(iter(lambda: stream.read(CHUNK), b""), start))
    unpacked: Readable
    if start.startswith(b"\x1f\x8b"):
        kind, unpacked = "gzip", gzip.GzipFile(fileobj=source)
    elif start.startswith((b"\xfd7zXZ\0", b"\x5d\0\0")):
        kind, unpacked = "xz", lzma.LZMAFile(source)  # noqa: SIM115
    elif start.startswith(b"BZh"):
        kind, unpacked = "bzip2", bz2.BZ2File(source)
    elif re.match(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", start):
        kind, unpacked = "zstd", io.BufferedReader(_Chunks(_zstd_frames(source)))
    else:
        yield from iter(lambda: source.read(CHUNK), b"")
        return
    try:
        yield from iter(lambda: unpacked.read(CHUNK), b"")
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise FormatError(
            f"the {kind} data is damaged or cut off ({error}). Copy or compress the file again."
        ) from error


def _zstd_frames(source: Readable) -> Iterator[bytes]:
    # The library's own stream reader takes a cut-off frame for the end of the data.
    import zstandard

    decompressor = zstandard.ZstdDecompressor(max_window_size=1 << 31)
    frame = decompressor.decompressobj()
    while data := (frame.eof and frame.unused_data) or source.read(ZSTD_SLICE):
        if frame.eof:
            frame = decompressor.decompressobj()
        try:
            yield frame.decompress(data)
        except zstandard.ZstdError as error:
            raise OSError(error) from error
    if not frame.eof:
        raise EOFError("it ends inside a frame")


class _Chunks(io.RawIOBase):
    """Pieces of bytes, as a file."""

    def __init__(self, pieces: Iterator[bytes], first: bytes = b"") -> None:
        self._pieces = pieces
        self._piece = memoryview(first)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        while not self._piece:
            piece = next(self._pieces, None)
            if piece is None:
                return 0
            self._piece = memoryview(piece)
        size = min(len(buffer), len(self._piece))
        buffer[:size], self._piece = self._piece[:size], self._piece[size:]
        return size
